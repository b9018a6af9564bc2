#include "core/io/vectors/text_vectors.h"

#include <charconv>
#include <cmath>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/json.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/graph_output.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/table_sample.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

class JsonVectorVisitor : public JsonVisitor {
 public:
  JsonVectorVisitor(const Origin& origin, VectorRows& rows) : origin_(origin), rows_(rows) {}

  absl::Status Open(JsonPlace place, bool is_object) override {
    if (depth_ == 0 && is_object) line_ = place.line;
    if (depth_ > 0 || is_object) ++depth_;
    in_vector_ = depth_ == 2 && !is_object && !has_vector_ &&
                 IsAmong(PlainName(place.key), "vector embedding values");
    has_vector_ |= in_vector_;
    return absl::OkStatus();
  }

  absl::Status Scalar(JsonPlace place, JsonScalar value) override {
    if (in_vector_) return origin_.AtLine(place.line, rows_.AddValue(value.text));
    if (depth_ == 1 && (place.key == "name" || (name_.empty() && IsNameOfEnd(place.key))))
      name_ = std::move(value.text);
    return absl::OkStatus();
  }

  absl::Status Close() override {
    in_vector_ = false;
    if (depth_ == 0) return absl::OkStatus();  // The list around the rows.
    if (--depth_ > 0) return absl::OkStatus();
    if (name_.empty() || !std::exchange(has_vector_, false))
      return origin_.Error(line_,
                           R"(the object needs a "name", and a list of numbers as its "vector")");
    return origin_.AtLine(line_, rows_.EndRow(std::exchange(name_, "")));
  }

 private:
  const Origin& origin_;
  VectorRows& rows_;
  size_t depth_ = 0;  // 1 in the object of a row.
  uint64_t line_ = 0;
  std::string name_;
  bool has_vector_ = false;
  bool in_vector_ = false;
};

// Whether the line is a name and then numbers between spaces.
bool IsWord2VecRow(absl::string_view line) {
  Words words(line);
  if (words.Next().empty() || words.done() || absl::StrContains(line, '\t')) return false;
  while (!words.done()) {
    if (!ParseNumber(words.Next())) return false;
  }
  return true;
}

// The line of sizes may be missing, as it is in GloVe's files, and the names too, as in NumPy's.
absl::StatusOr<VectorsFile> ReadWord2Vec(TextReader& text) {
  VectorRows rows;
  std::optional<uint64_t> declared_rows;
  const bool named = Word2VecSizes(text.head().substr(0, text.head().find('\n'))) ||
                     !HoldsFractions(SampleTable(text, {}).rows, 0);
  const auto take = [&](absl::string_view line) {
    Words words(line);
    if (words.done()) return absl::OkStatus();
    if (const auto sizes = rows.file.dimension == 0 ? Word2VecSizes(line) : std::nullopt) {
      std::tie(declared_rows, rows.file.dimension) = *sizes;
      return absl::OkStatus();
    }
    const absl::string_view name = named ? words.Next() : "";
    while (!words.done()) SCHURVEC_RETURN_IF_ERROR(rows.AddValue(words.Next()));
    return named ? rows.EndRow(name) : rows.EndRow();
  };
  SCHURVEC_RETURN_IF_ERROR(text.ForEachLine(take));
  const size_t found = rows.file.rows();
  SCHURVEC_RETURN_IF_ERROR(text.origin().AtLine(
      text.last_line(), CheckDeclaredCount(declared_rows.value_or(found), found, "vectors")));
  return std::move(rows.file);
}

}  // namespace

absl::Status VectorRows::AddValue(absl::string_view word, DecimalMark mark) {
  float value = 0;  // Rounding through a double could miss the float that was written.
  const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
  if (error != std::errc() || end != word.end() || !std::isfinite(value) ||
      mark == DecimalMark::kComma) {
    // Among points, a comma is more likely a stray decimal one than a mark of thousands.
    const bool stray = mark == DecimalMark::kPoint && absl::StrContains(word, ',') &&
                       !absl::StrContains(word, '.');
    const double wide = stray ? NAN : ParseWeight(word, mark).value_or(NAN);
    if (std::isnan(wide) || std::abs(wide) > std::numeric_limits<float>::max())
      return InvalidFileError(absl::StrCat(Quoted(word), " is not a finite number"));
    value = static_cast<float>(wide);
  }
  file.values.push_back(value);
  return absl::OkStatus();
}

absl::Status VectorRows::EndRow() {
  const size_t count = file.values.size() - rows_++ * file.dimension;
  if (file.dimension == 0) file.dimension = count;
  if (count == 0) return InvalidFileError("the row has no values");
  if (count == file.dimension) return absl::OkStatus();
  return InvalidFileError(absl::StrCat("the row has ", CountOf(count, "value"),
                                       ", where the dimension is ", file.dimension));
}

absl::Status VectorRows::EndRow(absl::string_view name) {
  SCHURVEC_RETURN_IF_ERROR(EndRow());
  file.names.Add(name);
  return CheckVertexName(name);
}

std::optional<std::pair<uint64_t, uint64_t>> Word2VecSizes(absl::string_view line) {
  Words words(line);
  const std::optional<uint64_t> rows = ParseCount(words.Next());
  const uint64_t dimension = ParseCount(words.Next()).value_or(0);
  if (!rows || dimension == 0 || !words.done() || absl::StrContains(line, '\t'))
    return std::nullopt;
  return std::pair(*rows, dimension);
}

absl::StatusOr<VectorsFile> ReadTextVectors(TextReader& text) {
  if (StartsAsJson(text.head())) {
    VectorRows rows;
    JsonVectorVisitor visitor(text.origin(), rows);
    SCHURVEC_RETURN_IF_ERROR(ParseJson(text, visitor));
    return std::move(rows.file);
  }
  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  const absl::string_view lines = absl::StripTrailingAsciiWhitespace(
      text.head().substr(0, TextReader::AfterLastLine(text.head())));
  const bool words = IsWord2VecRow(lines.substr(lines.rfind('\n') + 1)) &&
                     UsualSeparatorOf(text.file_name()) == ' ';
  if (words || Word2VecSizes(lines.substr(0, lines.find('\n')))) return ReadWord2Vec(text);
  const std::optional<TableSample> table = SampleVectorTable(text);
  return table ? ReadVectorTable(text, *table) : ReadWord2Vec(text);
}

}  // namespace schurvec
