#include "core/io/read_vectors.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/npy.h"
#include "core/io/bytes/parts.h"
#include "core/io/bytes/unpack.h"
#include "core/io/bytes/words.h"
#include "core/io/bytes/workbook.h"
#include "core/io/parquet.h"
#include "core/io/paths.h"
#include "core/io/readers.h"
#include "core/io/tables/column_names.h"
#include "core/io/vectors/text_vectors.h"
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
  const bool packed = HasArray(npz, "name_ends");
  SCHURVEC_ASSIGN_OR_RETURN(const NpyArray text, packed ? ReadArray(npz, "name_text") : NpyArray());
  SCHURVEC_ASSIGN_OR_RETURN(const NpyArray vectors, ReadArray(npz, "vectors"));
  SCHURVEC_ASSIGN_OR_RETURN(const NpyArray names, ReadArray(npz, packed ? "name_ends" : "names"));
  SCHURVEC_ASSIGN_OR_RETURN(VectorsFile file, VectorsIn(vectors, npz.origin()));
  if (names.size() != file.rows()) {
    return npz.origin().Error(absl::StrCat("there are ", CountOf(names.size(), "name"), " for ",
                                           CountOf(file.rows(), "vector")));
  }
  for (size_t i = 0; i < names.size(); ++i) {
    std::string name = packed ? "" : names.Text(i).value_or("");
    if (packed && names.holds_integers() && text.holds_integers()) {
      const size_t end = std::min(text.size(), static_cast<size_t>(names.Integer(i)));
      for (size_t at = file.names.text().size(); at < end; ++at)
        name += static_cast<char>(text.Integer(at));
    }
    if (!CheckVertexName(name).ok())
      return npz.origin().Error(absl::StrCat("row ", i, " has no valid name"));
    file.names.Add(name);
  }
  if (const absl::StatusOr<NpyArray> id = ReadArray(npz, "frame_id"); id.ok() && id->size() == 1)
    file.frame_id = id->Text(0).value_or("");
  return file;
}

// After its line of sizes and its first name comes no number, but bytes that are no text.
bool IsBinaryWord2Vec(absl::string_view head) {
  if (!Word2VecSizes(TakeLine(head))) return false;
  Words words(head.substr(0, head.find_first_of("\r\n")));
  words.Next();
  return !ParseNumber(words.Next()) && (!IsValidUtf8(head) || absl::StrContains(head, '\0'));
}

// Ours, and then the Embedding Projector's: metadata.tsv for vectors.tsv, or x_metadata.tsv for
// x_tensor.tsv.
std::string FindNamesBeside(const std::string& path) {
  const std::string start = path.substr(0, path.find_last_of("/_") + 1);
  for (const std::string& names :
       {NamesPathFor(path), start + "metadata.tsv", start + "meta.tsv"}) {
    if (names != path && access(names.c_str(), F_OK) == 0) return names;
    if (ExtensionOf(path) != "tsv") break;
  }
  return "";
}

// Each line is a name. The Projector's file may have more columns, and then has a header.
absl::Status ReadNamesBeside(const std::string& vectors_path, VectorsFile& file) {
  const std::string path = FindNamesBeside(vectors_path);
  if (path.empty()) return absl::OkStatus();
  SCHURVEC_ASSIGN_OR_RETURN(Input input, Input::Open(path));
  SCHURVEC_ASSIGN_OR_RETURN(TextReader text, TextReader::Open(std::move(input), ""));
  const absl::string_view top = text.head().substr(0, text.head().find('\n'));
  const std::vector<std::string> header = absl::StrSplit(top, '\t');
  bool in_header = ExtensionOf(path) == "tsv" && header.size() > 1;
  const size_t column = in_header ? FindRole(header, ColumnRole::kVertex).value_or(0) : SIZE_MAX;
  SCHURVEC_RETURN_IF_ERROR(text.ForEachLine([&](absl::string_view line) {
    if (line.empty() || std::exchange(in_header, false)) return absl::OkStatus();
    if (column != SIZE_MAX) {
      const std::vector<absl::string_view> cells = absl::StrSplit(line, '\t');
      line = column < cells.size() ? cells[column] : "";
    }
    file.names.Add(line);
    return CheckVertexName(line);
  }));
  if (file.names.size() == file.rows()) return absl::OkStatus();
  return text.origin().Error(absl::StrCat("has ", CountOf(file.names.size(), "name"), ", but ",
                                          PrintablePath(vectors_path), " has ",
                                          CountOf(file.rows(), "vector")));
}

}  // namespace

absl::StatusOr<VectorsFile> ReadVectors(Input input, const ListOptions& options) {
  input.origin().on_note = options.on_note;
  input.origin().on_warning = options.on_warning;
  SCHURVEC_ASSIGN_OR_RETURN(Unpacked unpacked, Unpack(std::move(input)));
  if (const auto* archive = std::get_if<Archive>(&unpacked)) {
    if (HoldsOnlyArrays(*archive)) return ReadNpzVectors(*archive);
    SCHURVEC_ASSIGN_OR_RETURN(unpacked, OpenSheet(*archive, ""));
  }
  auto& bytes = std::get<Input>(unpacked);
  SCHURVEC_ASSIGN_OR_RETURN(const absl::string_view head, bytes.Peek(512));
  if (absl::StartsWith(head, kNpyMagic)) return ReadNpyVectors(bytes);
  if (IsBinaryWord2Vec(head)) {
    return bytes.origin().Error(
        "is binary word2vec, which cannot be read; save it as text, as gensim does with "
        "binary=False");
  }
  SCHURVEC_ASSIGN_OR_RETURN(TextReader text, TextReader::Open(std::move(bytes), options.encoding));
  SCHURVEC_ASSIGN_OR_RETURN(VectorsFile file, ReadTextVectors(text));
  if (file.rows() == 0) return text.origin().Error("the file is empty: it has no vectors");
  return file;
}

absl::StatusOr<VectorsFile> ReadVectors(const std::string& path, const ListOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(Input input, OpenFileOrParts(path, options.encoding));
  SCHURVEC_ASSIGN_OR_RETURN(VectorsFile file, ReadVectors(std::move(input), options));
  if (file.names.empty() && path != "-") SCHURVEC_RETURN_IF_ERROR(ReadNamesBeside(path, file));
  if (file.frame_id.empty()) file.frame_id = FrameIdInParquet(path);
  // It goes into messages and other files.
  if (!std::ranges::all_of(file.frame_id, absl::ascii_isalnum)) file.frame_id.clear();
  return file;
}

absl::StatusOr<VectorsFile> ReadVectors(const std::string& path) { return ReadVectors(path, {}); }

}  // namespace schurvec
