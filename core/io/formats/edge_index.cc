// PyTorch Geometric's edge_index as text: a row of sources above a row of targets, and perhaps one
// of weights. NumPy writes just those; pandas adds a row that counts the columns, and an index.

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"
#include "core/io/paths.h"
#include "core/io/tables/column_names.h"

namespace schurvec {
namespace {

absl::StatusOr<int64_t> ParseIndex(absl::string_view word) {
  if (const std::optional<int64_t> id = ParseCanonicalInteger(word)) return *id;
  if (const std::optional<double> number = ParseNumber(word)) return WholeVertexNumber(*number);
  return InvalidFileError(absl::StrCat("vertex ", Quoted(word), " is not a number"));
}

// The rows are far wider than a table's may be, so they are kept as text.
class IndexRows {
 public:
  struct Row {
    std::string words;  // Between spaces, without any label.
    size_t width = 0;
    uint64_t line = 0;
  };

  // Takes every line in turn.
  absl::Status Add(absl::string_view line) {
    ++line_;
    if (AfterComments(line).empty()) return absl::OkStatus();
    std::string plain(line);
    std::ranges::replace_if(plain, [](char byte) { return absl::StrContains(",;|\"", byte); }, ' ');
    Words words(plain);
    const absl::string_view first = Words(words).Next();
    const bool label = !ParseNumber(first) && RoleOf(first) != ColumnRole::kUnknown;
    if (indexed_ || label) words.Next();
    Row row = {.words = std::string(words.rest()), .line = line_};
    const bool numbers = ParseNumber(Words(words).Next()).has_value();
    for (; !words.done(); words.Next()) ++row.width;
    if (row.width == 0) return absl::OkStatus();
    if (!numbers && rows_.empty()) {
      widest_title_ = std::max(widest_title_, row.width + (label ? 1 : 0));
      return absl::OkStatus();
    }
    if (rows_.size() == 4)
      return InvalidFileError("an edge_index has only rows of sources, targets and weights");
    indexed_ |= rows_.empty() && !label && line[0] != ' ' &&
                line.find_first_not_of('"') < plain.find_first_not_of(' ') && CountsColumns(row);
    rows_.push_back(std::move(row));
    return absl::OkStatus();
  }

  // Without a row that only counts the columns.
  std::span<const Row> rows() const {
    const bool header = indexed_ || (rows_.size() > 2 && CountsColumns(rows_[0]));
    return std::span(rows_).subspan(header ? 1 : 0);
  }

  size_t widest_title() const { return widest_title_; }

 private:
  static bool CountsColumns(const Row& row) {
    Words words(row.words);
    for (size_t i = 0; i < row.width; ++i) {
      if (ParseCount(words.Next()) != i) return false;
    }
    return true;
  }

  std::vector<Row> rows_;
  uint64_t line_ = 0;
  size_t widest_title_ = 0;
  bool indexed_ = false;  // Whether each row starts with its number, as an empty corner shows.
};

absl::Status SendIndexRows(std::span<const IndexRows::Row> rows, const Origin& origin,
                           GraphOutput& graph) {
  Words sources(rows[0].words);
  Words targets(rows[1].words);
  Words weights(rows.back().words);
  for (size_t i = 0; i < rows[0].width; ++i) {
    const absl::StatusOr<int64_t> source = ParseIndex(sources.Next());
    SCHURVEC_RETURN_IF_ERROR(origin.AtLine(rows[0].line, source.status()));
    const absl::StatusOr<int64_t> target = ParseIndex(targets.Next());
    SCHURVEC_RETURN_IF_ERROR(origin.AtLine(rows[1].line, target.status()));
    std::optional<double> weight;
    if (rows.size() > 2) {
      const absl::StatusOr<double> number = ParseWeightWord(weights.Next());
      SCHURVEC_RETURN_IF_ERROR(origin.AtLine(rows[2].line, number.status()));
      weight = *number;
    }
    SCHURVEC_RETURN_IF_ERROR(
        origin.AtLine(rows.back().line, graph.AddEdge(*source, *target, weight)));
  }
  return absl::OkStatus();
}

absl::Status ReadEdgeIndex(TextReader& text, GraphOutput& graph) {
  const TableSample sample = SampleTableInBestDialect(text, ' ');
  const bool transposed = sample.rows.size() > 4 && UsualWidth(sample.Body()) <= 3;
  if (transposed) return ReadEdgeList(text, graph);

  const Origin& origin = text.origin();
  IndexRows index;
  SCHURVEC_RETURN_IF_ERROR(
      text.ForEachLine([&](absl::string_view line) { return index.Add(line); }));
  const std::span<const IndexRows::Row> rows = index.rows();
  if (rows.size() < 2 || rows.size() > 3) {
    return origin.Error(
        text.last_line(),
        absl::StrCat("an edge_index has a row of sources and one of targets, but this has ",
                     CountOf(rows.size(), "row"), rows.size() < 2 ? "; is it truncated?" : ""));
  }
  for (const IndexRows::Row& row : rows) {
    if (row.width == rows[0].width) continue;
    return origin.Error(row.line,
                        absl::StrCat("the row has ", CountOf(row.width, "number"), " for ",
                                     CountOf(rows[0].width, "source"),
                                     row.width < rows[0].width ? "; is it truncated?" : ""));
  }
  return SendIndexRows(rows, origin, graph);
}

// Two rows of whole numbers that are too long to be two edges, or the start of such rows.
bool ResemblesEdgeIndex(const Glimpse& glimpse) {
  constexpr size_t kMostRows = 8;
  if (glimpse.table.rows.size() > kMostRows) return false;
  IndexRows index;
  for (absl::string_view rest = glimpse.text.head(); !rest.empty();) {
    if (!index.Add(TakeLine(rest)).ok()) return false;
  }
  const std::span<const IndexRows::Row> rows = index.rows();
  if (rows.empty() || rows.size() > 2 || index.widest_title() == rows[0].width) return false;
  int64_t greatest = 0;
  for (Words words(rows[0].words); !words.done();) {
    const absl::StatusOr<int64_t> id = ParseIndex(words.Next());
    if (!id.ok()) return false;
    greatest = std::max(greatest, *id);
  }
  for (Words words(rows.back().words); !words.done() && greatest <= 1;)
    greatest = ParseIndex(words.Next()).value_or(0);
  const bool named =
      absl::StrContains(PlainName(BaseNameOf(glimpse.text.file_name())), "edgeindex");
  const size_t least_width = rows.size() == 2 ? 6 : 12;
  const bool start_of_matrix = greatest <= 1 && rows.size() == 2;
  if (rows[0].width < (named ? 4 : least_width) || start_of_matrix) return false;
  glimpse.text.origin().Note(
      "read as a row of sources above a row of targets; --format chooses otherwise");
  return true;
}

}  // namespace

Format EdgeIndexFormat() {
  return {.words = "edge-index",
          .options = "bipartite",
          .resembles = ResemblesEdgeIndex,
          .read_text = ReadEdgeIndex};
}

}  // namespace schurvec
