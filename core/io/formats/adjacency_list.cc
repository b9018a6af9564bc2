// Each line is a vertex and then its neighbours, as DeepWalk and NetworkX write them, or a user and
// then its items.

#include <algorithm>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/neighbor_cells.h"
#include "core/io/tables/suspect_names.h"
#include "core/io/tables/two_sides.h"

namespace schurvec {
namespace {

// Takes a vertex and then its neighbours.
class NeighborList {
 public:
  explicit NeighborList(GraphOutput& graph) : graph_(graph) {}

  absl::Status Add(absl::string_view name) {
    if (!vertex_.empty()) return graph_.AddEdge(vertex_, name);
    vertex_ = name;
    return graph_.AddVertex(name);
  }

  template <typename Names>
  absl::Status AddAll(const Names& names) {
    for (const absl::string_view name : names) {
      if (!name.empty()) SCHURVEC_RETURN_IF_ERROR(Add(name));
    }
    return absl::OkStatus();
  }

 private:
  GraphOutput& graph_;
  absl::string_view vertex_;
};

absl::Status ReadNeighborLine(absl::string_view line, GraphOutput& graph) {
  NeighborList list(graph);
  if (line.find_first_not_of("0123456789 \t,;:|") == absl::string_view::npos) {  // "1: 2, 3"
    return list.AddAll(absl::StrSplit(line, absl::ByAnyChar(" \t,;:|")));
  }
  Words words(line);
  const auto at_comment = [&](char mark) {
    return words.rest()[0] == mark &&
           (!graph.options().hash_names || Words(words).Next().size() == 1);
  };
  if (words.done() || at_comment('%')) return absl::OkStatus();
  while (!words.done() && !at_comment('#'))
    SCHURVEC_RETURN_IF_ERROR(list.Add(words.NextUnquoted()));
  return absl::OkStatus();
}

bool IsWholeNumber(const std::string& field) { return ParseCount(field).has_value(); }

// How many rows at the top are titles or a header: words above lists of numbers, or one cell apart.
size_t CountRowsAboveLists(const TableSample& sample) {
  const SampleRows rows = sample.rows;
  size_t top = 0;
  while (top + 1 < rows.size() && !IsWholeNumber(rows[top].fields[0]) &&
         (rows[top].gap_below || std::ranges::none_of(rows[top].fields, IsWholeNumber))) {
    ++top;
  }
  const bool numbers = std::ranges::all_of(rows.subspan(top), [](const SampleRow& row) {
    return std::ranges::all_of(row.fields, IsWholeNumber);
  });
  if (numbers && top <= 3 && 2 * top < rows.size()) return top;
  return sample.dialect.separator != ' ' && FirstRowStandsApart(rows) && rows[0].width() == 1 ? 1
                                                                                              : 0;
}

absl::Status ReadLists(TextReader& text, GraphOutput& graph) {
  const char usual = UsualSeparatorOf(text.file_name());
  TableSample sample = SampleTableInBestDialect(text, usual);
  const size_t titles = graph.options().header == false ? 0 : CountRowsAboveLists(sample);
  if (titles > 0)
    text.origin().Note(
        absl::StrCat("skipped the rows above line ", sample.LineOf(titles), " as a title"));
  const size_t top = graph.options().header == true ? std::max<size_t>(titles, 1) : titles;
  const uint64_t first_line = top == 0 ? 1 : sample.LineOf(top);
  const SampleRows lists = SampleRows(sample.rows).subspan(std::min(top, sample.rows.size()));
  text.origin().Warn(DoubtCutTuples(lists));
  const bool in_one_cell =
      usual == ' ' ? LikelyHasNeighborsInOneCell(lists) : MayHaveNeighborsInOneCell(lists);
  if (usual == ' ' && !in_one_cell) {
    uint64_t number = 0;
    return text.ForEachLine([&](absl::string_view line) {
      return ++number < first_line ? absl::OkStatus() : ReadNeighborLine(line, graph);
    });
  }
  sample.dialect.marked_names |= graph.options().hash_names;
  return ForEachRow(text, sample.dialect, first_line, [&](const RowScanner& row) {
    NeighborList list(graph);
    if (!in_one_cell || row.fields().size() > 2) return list.AddAll(row.fields());
    SCHURVEC_RETURN_IF_ERROR(list.Add(row.Field(0)));
    return list.AddAll(NeighborsIn(row.Field(1)));
  });
}

// Whether rows of many lengths each start with a new integer.
bool LooksLikeAdjacencyList(const TableSample& sample) {
  const SampleRows rows = SampleRows(sample.rows).subspan(CountRowsAboveLists(sample));
  std::set<absl::string_view> vertices;
  for (const SampleRow& row : rows) {
    if (!vertices.insert(row.fields[0]).second || !std::ranges::all_of(row.fields, IsWholeNumber))
      return false;
  }
  return DistinctWidths(rows) >= 3 && std::ranges::max(rows, {}, &SampleRow::width).width() >= 4;
}

bool ResemblesAdjacencyList(const Glimpse& glimpse) {
  // Rows of a table also differ in length where its last cells are empty, but it has a header.
  const SampleRows rows = glimpse.table.rows;
  const bool header =
      std::ranges::any_of(rows.first(std::min<size_t>(rows.size(), 4)),
                          [](const SampleRow& row) { return NamesBothEnds(row.fields); });
  if (header ||
      !(LooksLikeAdjacencyList(glimpse.by_spaces) || LooksLikeAdjacencyList(glimpse.table)))
    return false;
  glimpse.text.origin().Note(
      "the lines differ in length, so each is read as a vertex and its neighbours; --format "
      "chooses otherwise");
  return true;
}

}  // namespace

absl::Status ReadAdjacencyList(TextReader& text, GraphOutput& graph) {
  IdSample ids;
  const EdgeSink sink = [&](const EdgeBatch& batch) {
    ids.Add(batch);
    return graph.sink()(batch);
  };
  GraphOutput sampled(graph.options(), sink, graph.execution());
  SCHURVEC_RETURN_IF_ERROR(ReadLists(text, sampled));
  SCHURVEC_RETURN_IF_ERROR(sampled.Finish());
  text.origin().Warn(DoubtTwoSides(ids, nullptr));
  return absl::OkStatus();
}

Format AdjacencyListFormat() {
  return {.id = GraphFormat::kAdjacencyList,
          .words = "adjlist adjacencylist adjacency adj",
          .options = "bipartite",
          .extensions = "adjlist adj adjacency",
          .resembles = ResemblesAdjacencyList,
          .read_text = ReadAdjacencyList};
}

}  // namespace schurvec
