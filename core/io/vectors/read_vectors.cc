#include "core/io/read_vectors.h"

#include <unistd.h>

#include <charconv>
#include <cmath>
#include <limits>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/npy.h"
#include "core/io/bytes/unpack.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/graph_output.h"
#include "core/io/paths.h"
#include "core/io/readers.h"
#include "core/io/tables/cells.h"
#include "core/io/tables/table_sample.h"
#include "core/io/write_vectors.h"

namespace schurvec {
namespace {

bool FitsFloat(double value) { return std::abs(value) <= std::numeric_limits<float>::max(); }

absl::StatusOr<VectorsFile> VectorsIn(const NpyArray& array, const Origin& origin) {
  if (array.shape().size() != 2 || array.holds_text() || array.size() == 0) {
    return origin.Error("the array is not a matrix of numbers with a row for each vector");
  }
  VectorsFile file = {.dimension = array.shape()[1], .values = Array<float>(array.size())};
  for (size_t row = 0, i = 0; row < array.shape()[0]; ++row) {
    for (size_t column = 0; column < file.dimension; ++column) {
      const double value = array.Number(array.IndexOf(row, column));
      if (!FitsFloat(value))
        return origin.Error(absl::StrCat("row ", row, " has a value that is not finite"));
      file.values[i++] = static_cast<float>(value);
    }
  }
  return file;
}

absl::StatusOr<VectorsFile> ReadNpyVectors(Input& input) {
  SCHURVEC_ASSIGN_OR_RETURN(std::string bytes, input.ReadAll());
  const absl::StatusOr<NpyArray> array = NpyArray::Parse(std::move(bytes));
  if (!array.ok()) return At(input.origin().name, array.status());
  return VectorsIn(*array, input.origin());
}

absl::StatusOr<VectorsFile> ReadNpzVectors(const Archive& npz) {
  if (!HoldsOnlyArrays(npz)) return npz.origin().Error("is a workbook; save it as CSV");
  SCHURVEC_ASSIGN_OR_RETURN(const NpyArray vectors, ReadArray(npz, "vectors"));
  SCHURVEC_ASSIGN_OR_RETURN(const NpyArray names, ReadArray(npz, "names"));
  SCHURVEC_ASSIGN_OR_RETURN(VectorsFile file, VectorsIn(vectors, npz.origin()));
  if (names.size() != file.rows()) {
    return npz.origin().Error(absl::StrCat("there are ", CountOf(names.size(), "name"), " for ",
                                           CountOf(file.rows(), "vector")));
  }
  for (size_t i = 0; i < names.size(); ++i) {
    const std::string name = names.Text(i).value_or("");
    if (!CheckVertexName(name).ok())
      return npz.origin().Error(absl::StrCat("row ", i, " has no valid name"));
    file.names.Add(name);
  }
  return file;
}

absl::Status AddValue(absl::string_view word, VectorsFile& file) {
  float value = 0;  // Rounding through a double could miss the float that was written.
  const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
  if (error != std::errc() || end != word.end() || !std::isfinite(value)) {
    const double wide = ParseNumber(word).value_or(NAN);
    if (!FitsFloat(wide))
      return InvalidFileError(absl::StrCat(Quoted(word), " is not a finite number"));
    value = static_cast<float>(wide);
  }
  file.values.push_back(value);
  return absl::OkStatus();
}

// Ends the row whose values were just added. The first row sets the dimension if no header has.
absl::Status EndRow(absl::string_view name, VectorsFile& file) {
  const size_t count = file.values.size() - file.names.size() * file.dimension;
  if (file.dimension == 0) file.dimension = count;
  if (count != file.dimension || count == 0) {
    return InvalidFileError(absl::StrCat("the row has ", CountOf(count, "value"),
                                         " after its name, where the dimension is ",
                                         file.dimension));
  }
  file.names.Add(name);
  return CheckVertexName(name);
}

// The line of sizes may be missing, as it is in GloVe's files.
absl::StatusOr<VectorsFile> ReadWord2Vec(TextReader& text) {
  VectorsFile file;
  std::optional<uint64_t> declared_rows;
  const auto take = [&](absl::string_view line) {
    Words words(line);
    const absl::string_view name = words.Next();
    if (name.empty()) return absl::OkStatus();
    if (Words sizes = words; file.dimension == 0 && ParseCount(name)) {
      const uint64_t dimension = ParseCount(sizes.Next()).value_or(0);
      if (dimension > 0 && sizes.done()) {
        declared_rows = ParseCount(name);
        file.dimension = dimension;
        return absl::OkStatus();
      }
    }
    while (!words.done()) SCHURVEC_RETURN_IF_ERROR(AddValue(words.Next(), file));
    return EndRow(name, file);
  };
  SCHURVEC_RETURN_IF_ERROR(text.ForEachLine(take));
  SCHURVEC_RETURN_IF_ERROR(text.origin().AtLine(
      text.last_line(),
      CheckDeclaredCount(declared_rows.value_or(file.rows()), file.rows(), "vectors")));
  return file;
}

absl::StatusOr<VectorsFile> ReadTextVectors(TextReader& text) {
  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  const absl::string_view top = text.head().substr(0, text.head().find('\n'));
  const size_t place = top.find_first_of(",;\t");
  const bool words = absl::StrContains(top, ' ') && UsualSeparatorOf(text.file_name()) == ' ';
  if (place == absl::string_view::npos || words) return ReadWord2Vec(text);

  const TableSample sample = SampleTable(text, {.separator = top[place], .marked_names = true});
  const bool header = !sample.rows.empty() && (!ParseNumber(sample.rows[0].Field(1)) ||
                                               IsAmong(sample.rows[0].fields[0], "name id") ||
                                               sample.rows[0].fields[0].empty());
  VectorsFile file;
  const auto take = [&](const RowScanner& row) {
    for (const absl::string_view word : std::span(row.fields()).subspan(1))
      SCHURVEC_RETURN_IF_ERROR(AddValue(word, file));
    return EndRow(WithoutFormulaEscape(row.Field(0)), file);
  };
  SCHURVEC_RETURN_IF_ERROR(
      ForEachRow(text, sample.dialect, header ? sample.rows[0].line + 1 : 1, take));
  return file;
}

absl::Status ReadNamesBeside(const std::string& npy_path, VectorsFile& file) {
  const std::string path = NamesPathFor(npy_path);
  if (access(path.c_str(), F_OK) != 0) return absl::OkStatus();
  SCHURVEC_ASSIGN_OR_RETURN(Input input, Input::Open(path));
  SCHURVEC_ASSIGN_OR_RETURN(TextReader text, TextReader::Open(std::move(input), ""));
  SCHURVEC_RETURN_IF_ERROR(text.ForEachLine([&](absl::string_view name) {
    if (!name.empty()) file.names.Add(name);
    return absl::OkStatus();
  }));
  if (file.names.size() == file.rows()) return absl::OkStatus();
  return text.origin().Error(absl::StrCat("has ", CountOf(file.names.size(), "name"), ", but ",
                                          PrintablePath(npy_path), " has ",
                                          CountOf(file.rows(), "vector")));
}

}  // namespace

absl::StatusOr<VectorsFile> ReadVectors(Input input) {
  SCHURVEC_ASSIGN_OR_RETURN(Unpacked unpacked, Unpack(std::move(input)));
  if (const auto* npz = std::get_if<Archive>(&unpacked)) return ReadNpzVectors(*npz);
  auto& bytes = std::get<Input>(unpacked);
  SCHURVEC_ASSIGN_OR_RETURN(const absl::string_view head, bytes.Peek(kNpyMagic.size()));
  if (absl::StartsWith(head, kNpyMagic)) return ReadNpyVectors(bytes);
  SCHURVEC_ASSIGN_OR_RETURN(TextReader text, TextReader::Open(std::move(bytes), ""));
  SCHURVEC_ASSIGN_OR_RETURN(VectorsFile file, ReadTextVectors(text));
  if (file.rows() == 0) return text.origin().Error("the file is empty: it has no vectors");
  return file;
}

absl::StatusOr<VectorsFile> ReadVectors(const std::string& path) {
  SCHURVEC_ASSIGN_OR_RETURN(Input input, Input::Open(path));
  SCHURVEC_ASSIGN_OR_RETURN(VectorsFile file, ReadVectors(std::move(input)));
  if (file.names.empty() && path != "-") SCHURVEC_RETURN_IF_ERROR(ReadNamesBeside(path, file));
  return file;
}

}  // namespace schurvec
