#include "client/python/native/named_rows.h"

#include <algorithm>

#include "client/python/native/bindings.h"
#include "client/python/native/work.h"
#include "core/base/status.h"
#include "core/embed/neighbor_search.h"
#include "core/graph/graph.h"
#include "core/graph/name_table.h"
#include "core/graph/terminals.h"

namespace schurvec::python {
namespace {

using NeighborLists = std::vector<std::vector<std::pair<std::string, float>>>;

bool AreLinked(const Graph& graph, VertexId u, VertexId v) {
  return std::ranges::binary_search(graph.adjacency().Targets(u), v);
}

// The neighbours of each of `queries`. Those are the vectors of `vertices`, unless that is empty.
// With a graph, which must have `vertices`, leaves out what a vertex has an edge to.
NeighborLists Search(const NamedRows& named, const Rows& queries, const Names& vertices,
                     size_t count, Similarity similarity, const std::string& prefix,
                     const Graph* graph, Work& work) {
  const NameList asked = ToNameList(vertices);
  return work.Run([&](const Execution& execution) -> absl::StatusOr<NeighborLists> {
    const size_t dimension = named.dimension();
    UsableRows usable = UsableRows::Of(SpanOf(named.rows), dimension, execution);
    std::erase_if(usable.rows, [&](uint32_t row) {
      return !prefix.empty() && !named.names.Name(row).starts_with(prefix);
    });
    std::vector<VertexId> row_in_graph;
    for (VertexId row = 0; graph != nullptr && row < named.names.size(); ++row) {
      row_in_graph.push_back(graph->names().Find(named.names.Name(row)).value_or(kNoVertex));
    }
    std::vector<VertexId> own_row(queries.shape(0), kNoVertex);
    std::vector<VertexId> query_in_graph;
    if (graph != nullptr) {
      SCHURVEC_ASSIGN_OR_RETURN(query_in_graph, FindVertices(graph->names(), asked, "name"));
    }
    for (size_t i = 0; i < asked.size(); ++i) {
      own_row[i] = named.names.Find(asked[i]).value_or(kNoVertex);
    }

    NeighborSearch search{SpanOf(named.rows), dimension, usable.rows, similarity, count};
    if (!asked.empty()) search.empty_length = usable.empty_length;
    NeighborLists lists;
    while (lists.size() < own_row.size()) {
      const size_t first = lists.size();
      const size_t size = std::min(search.BatchSize(), own_row.size() - first);
      const auto excluded = [&](size_t query, size_t row) {
        return row == own_row[first + query] ||
               (graph != nullptr &&
                AreLinked(*graph, query_in_graph[first + query], row_in_graph[row]));
      };
      SCHURVEC_ASSIGN_OR_RETURN(
          const auto found, search.Run(SpanOf(queries).subspan(first * dimension, size * dimension),
                                       excluded, execution));
      for (const std::vector<NearRow>& nearest : found) {
        auto& list = lists.emplace_back();
        for (const auto [row, score] : nearest) list.emplace_back(named.names.Name(row), score);
      }
      work.Report(
          {"search", static_cast<double>(lists.size()) / static_cast<double>(own_row.size())});
    }
    return lists;
  });
}

// A row with a score for each two of `ends`, which are rows of `vectors`.
Rows ScorePairs(const Rows& vectors, const Column<int64_t>& ends, Similarity similarity) {
  Array<float> scores(ends.size() / 2);
  const size_t dimension = vectors.shape(1);
  const auto row = [&](size_t i) {
    return SpanOf(vectors).subspan(ends(i) * dimension, dimension);
  };
  for (size_t i = 0; i < scores.size(); ++i) {
    scores[i] = SimilarityOf(row(2 * i), row(2 * i + 1), similarity);
  }
  return ToRows(std::move(scores), 1);
}

}  // namespace

NamedRows::NamedRows(const Names& row_names, const Rows& vectors) : rows(vectors) {
  const NameList list = ToNameList(row_names);
  NameTable table;
  std::vector<NameToken> tokens;
  tokens.reserve(list.size());
  for (size_t row = 0; row < list.size(); ++row) tokens.push_back(table.Intern(list[row]));
  names = table.Finish();

  bool in_order = true;
  for (size_t row = 0; row < tokens.size(); ++row) in_order &= table.IdOf(tokens[row]) == row;
  if (in_order) return;
  Array<float> sorted(names.size() * dimension());
  for (size_t row = tokens.size(); row-- > 0;) {
    std::copy_n(&vectors(row, 0), dimension(), &sorted[table.IdOf(tokens[row]) * dimension()]);
  }
  rows = ToRows(std::move(sorted), dimension());
}

void BindNamedRows(nb::module_& module) {
  using nb::arg;
  nb::enum_<Similarity>(module, "Similarity")
      .value("cosine", Similarity::kCosine)
      .value("dot", Similarity::kDotProduct);
  nb::class_<NamedRows>(module, "NamedRows")
      .def(nb::init<const Names&, const Rows&>())
      .def("search", Search, arg("queries"), arg("vertices"), arg("count"), arg("similarity"),
           arg("prefix"), arg("graph").none(), arg("work"));
  module.def("score_pairs", ScorePairs);
}

}  // namespace schurvec::python
