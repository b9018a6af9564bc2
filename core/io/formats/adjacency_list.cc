// Each line is a vertex and then its neighbours, as DeepWalk and NetworkX write them.

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/formats.h"
#include "core/io/tables/table_sample.h"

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

 private:
  GraphOutput& graph_;
  absl::string_view vertex_;
};

absl::Status ReadNeighborLine(absl::string_view line, GraphOutput& graph) {
  NeighborList list(graph);
  if (line.find_first_not_of("0123456789 \t,;:") == absl::string_view::npos) {  // "1: 2, 3"
    for (const absl::string_view name :
         absl::StrSplit(line, absl::ByAnyChar(" \t,;:"), absl::SkipEmpty())) {
      SCHURVEC_RETURN_IF_ERROR(list.Add(name));
    }
    return absl::OkStatus();
  }
  Words words(line);
  if (absl::StartsWith(words.rest(), "%")) return absl::OkStatus();
  while (!words.done() && words.rest()[0] != '#') {
    SCHURVEC_RETURN_IF_ERROR(list.Add(words.NextUnquoted()));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadAdjacencyList(TextReader& text, GraphOutput& graph) {
  const char usual = UsualSeparatorOf(text.file_name());
  if (usual == ' ') {
    return text.ForEachLine([&](absl::string_view line) { return ReadNeighborLine(line, graph); });
  }
  const TableSample sample = SampleTableInBestDialect(text, usual);
  const uint64_t first_line = graph.options().header == true ? sample.LineOf(1) : 1;
  return ForEachRow(text, sample.dialect, first_line, [&](const RowScanner& row) {
    NeighborList list(graph);
    for (const absl::string_view name : row.fields()) {
      if (!name.empty()) SCHURVEC_RETURN_IF_ERROR(list.Add(name));
    }
    return absl::OkStatus();
  });
}

}  // namespace schurvec
