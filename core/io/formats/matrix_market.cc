// A banner, a line of sizes, and then "row column [value]" for each entry, or in the array form
// just the values, column by column.

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"

namespace schurvec {
namespace {

class MatrixMarketParser {
 public:
  MatrixMarketParser(const Origin& origin, GraphOutput& graph) : origin_(origin), graph_(graph) {}

  absl::Status ParseLine(absl::string_view line) {
    Words words(line);
    if (words.done()) return absl::OkStatus();
    if (words.rest()[0] == '%' || words.rest()[0] == '#') {
      return size_ || has_banner_ ? absl::OkStatus() : ParseBanner(absl::AsciiStrToLower(line));
    }
    if (!size_) return ParseSizes(words);
    if (++entries_ > declared_entries_) {
      return InvalidFileError(absl::StrCat("there are more entries than the ",
                                           FormatCount(declared_entries_),
                                           " that the header declares"));
    }
    return dense_ ? ParseValue(words) : ParseEntry(words);
  }

  absl::Status Finish() {
    if (!size_) return InvalidFileError("the file ends before the line of sizes");
    SCHURVEC_RETURN_IF_ERROR(CheckDeclaredCount(declared_entries_, entries_, "entries"));
    return graph_.AddAxes(1, *size_, columns_);
  }

 private:
  absl::Status ParseBanner(absl::string_view banner) {
    has_banner_ = absl::StrContains(banner, "matrixmarket");
    if (!has_banner_) return absl::OkStatus();
    dense_ = IsAmong("array", banner);
    pattern_ = IsAmong("pattern", banner);
    triangular_ = !IsAmong("general", banner);
    if (triangular_) graph_.DeclareArcs(false);
    if (IsAmong("complex", banner)) return InvalidFileError("complex numbers cannot be weights");
    if (IsAmong("skew-symmetric", banner) && (dense_ || !graph_.options().unweighted)) {
      return InvalidFileError("half the weights of a skew-symmetric matrix are negative");
    }
    return absl::OkStatus();
  }

  absl::Status ParseSizes(Words words) {
    const absl::string_view line = words.rest();
    const std::optional<uint64_t> rows = ParseCount(words.Next());
    const std::optional<uint64_t> columns = ParseCount(words.Next());
    const std::optional<uint64_t> entries = dense_ ? 0 : ParseCount(words.Next());
    if (!rows || !columns || !entries || !words.done() ||
        (dense_ && std::max(*rows, *columns) > UINT32_MAX)) {
      return InvalidFileError(
          absl::StrCat("expected the numbers of rows, columns and entries, not ", Quoted(line),
                       "; for a plain list give --format edgelist"));
    }
    size_ = rows;
    columns_ = *columns;
    declared_entries_ = *entries;
    if (dense_) declared_entries_ = triangular_ ? *rows * (*rows + 1) / 2 : *rows * *columns;
    if (graph_.options().bipartite && triangular_ && *rows != *columns)
      return InvalidFileError("the banner does not say general, but the matrix is not square");
    return graph_.options().bipartite ? absl::OkStatus() : CheckSquare(*rows, *columns);
  }

  // Between two sides, the half that a symmetric matrix leaves out has edges of its own.
  absl::Status Add(int64_t i, int64_t j, std::optional<double> value) {
    if (value == 0 && graph_.options().unweighted) return absl::OkStatus();
    if (triangular_ && graph_.options().bipartite && i != j)
      SCHURVEC_RETURN_IF_ERROR(graph_.AddEdge(j, i, value));
    return graph_.AddEdge(i, j, value);
  }

  absl::Status ParseEntry(Words words) {
    SCHURVEC_ASSIGN_OR_RETURN(const int64_t row, ParseVertexNumber(words.Next(), *size_));
    SCHURVEC_ASSIGN_OR_RETURN(const int64_t column, ParseVertexNumber(words.Next(), columns_));
    if (entries_ == 1 && !has_banner_) pattern_ = words.done();
    if (pattern_) {
      if (!words.done() && !std::exchange(noted_values_, true)) {
        origin_.Note("the matrix is a pattern, so the values after its entries are ignored");
      }
      return Add(row, column, std::nullopt);
    }
    SCHURVEC_ASSIGN_OR_RETURN(const double value, ParseWeightWord(words.Next()));
    return Add(row, column, value);
  }

  absl::Status ParseValue(Words words) {
    SCHURVEC_ASSIGN_OR_RETURN(const double value,
                              ParseWeightWord(absl::StripAsciiWhitespace(words.rest())));
    if (value != 0) SCHURVEC_RETURN_IF_ERROR(Add(row_, column_, value));
    if (std::cmp_greater(++row_, *size_)) {
      ++column_;
      row_ = triangular_ ? column_ : 1;
    }
    return absl::OkStatus();
  }

  const Origin& origin_;
  GraphOutput& graph_;
  bool has_banner_ = false;
  bool dense_ = false;
  bool pattern_ = false;
  bool triangular_ = false;
  bool noted_values_ = false;
  std::optional<uint64_t> size_;  // The number of rows.
  uint64_t columns_ = 0;
  uint64_t declared_entries_ = 0;
  uint64_t entries_ = 0;
  int64_t row_ = 1;  // Of the next value in the array form.
  int64_t column_ = 1;
};

bool HasMatrixMarketBanner(absl::string_view head) {
  for (head.remove_suffix(AfterComments(head).size()); !head.empty();) {
    const absl::string_view line = TakeLine(head);
    if (absl::StartsWithIgnoreCase(absl::ClippedSubstr(line, line.find_first_not_of("% \t")),
                                   "MatrixMarket"))
      return true;
  }
  return false;
}

// Network Repository has pattern matrices whose sizes are in a comment.
bool LacksLineOfSizes(const TextReader& text) {
  const TableSample sample = SampleTable(text, {});
  return sample.comments.size() > 1 && absl::StrContains(sample.comments[0], "coordinate") &&
         sample.rows.size() > 1 && sample.rows[0].width() == 2 &&
         sample.comments.back().find_first_not_of("% 0123456789") == std::string::npos &&
         std::ranges::any_of(sample.comments.back(), absl::ascii_isdigit);
}

bool AnnouncesMatrixMarket(const TextReader& text) {
  return HasMatrixMarketBanner(text.head()) && !LacksLineOfSizes(text);
}

bool ResemblesMatrixMarket(const Glimpse& glimpse) {
  if (HasMatrixMarketBanner(glimpse.text.head())) {
    glimpse.text.origin().Note("has no line of sizes, so it is read as an edge list");
    return false;
  }
  const std::vector<SampleRow>& rows = glimpse.by_spaces.rows;
  return glimpse.IsNamed("mtx mm") && !rows.empty() && rows[0].width() == 3 &&
         rows[0].fields[0] == rows[0].fields[1];
}

}  // namespace

absl::Status ReadMatrixMarket(TextReader& text, GraphOutput& graph) {
  MatrixMarketParser parser(text.origin(), graph);
  SCHURVEC_RETURN_IF_ERROR(
      text.ForEachLine([&](absl::string_view line) { return parser.ParseLine(line); }));
  return text.origin().AtLine(text.last_line(), parser.Finish());
}

Format MatrixMarketFormat() {
  return {.id = GraphFormat::kMatrixMarket,
          .words = "mtx matrixmarket mm",
          .options = "bipartite",
          .announced_by = AnnouncesMatrixMarket,
          .resembles = ResemblesMatrixMarket,
          .read_text = ReadMatrixMarket};
}

}  // namespace schurvec
