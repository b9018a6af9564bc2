#include "core/embed/attributes/vector_layout.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/length.h"
#include "core/base/status.h"

namespace schurvec {
namespace {

constexpr double kPlainLength = 0.5;  // Beside features of length 1.

// Of a sender or a receiver. It lets a dot product tell who sends or receives much.
double LengthOfCopy(size_t arcs) { return std::pow(static_cast<double>(arcs) + 0.3, 0.25); }

// The arcs out of a vertex, and into it.
std::array<size_t, 2> CountArcs(const LiveGraph& graph, const LookupQuery& query) {
  if (const VertexId* const v = std::get_if<VertexId>(&query))
    return {graph.NeighborCount(*v) - 1, graph.NeighborCount(graph.names().ReceiverOf(*v)) - 1};
  const auto& edges = std::get<NewVertex>(query);
  return {edges.size() - std::ranges::count(edges, 0.0, &Neighbor::weight), 0};
}

}  // namespace

absl::Status VectorLayout::Check(const Graph& graph, const Pipeline& pipeline) {
  const bool directed = IsDirected(graph.names());
  if (!directed && !graph.features()) return absl::OkStatus();
  if (pipeline.embed.method != Method::kPooled) {
    return InvalidOptionError(absl::StrCat("the graph ", directed ? "is directed" : "has features",
                                           ", which ", NameOf(pipeline.embed.method),
                                           " cannot use; embed it with the method pooled"));
  }
  const uint32_t dimension = pipeline.embed.dimension;
  const uint32_t least = directed && graph.features() ? 4 : 2;
  if (dimension >= least && (!directed || dimension % 2 == 0)) return absl::OkStatus();
  return InvalidOptionError(absl::StrCat("the dimension must be ", directed ? "even and " : "",
                                         "at least ", least, " for this graph; it is ", dimension));
}

Array<float> VectorLayout::Cut(std::span<const float> vectors, size_t first, size_t count) const {
  Array<float> rows;
  rows.reserve(vectors.size() / width * count);
  for (size_t copy = 0; copy < copies; ++copy) {
    for (size_t at = copy * width + first; at < vectors.size(); at += copies * width)
      rows.insert(rows.end(), &vectors[at], &vectors[at] + count);
  }
  return rows;
}

TerminalSet CopiesOf(const Graph& graph, const TerminalSet& terminals) {
  const LiveNames names = ViewOf(graph.names());
  if (!names.is_directed()) return terminals;
  std::vector<VertexId> copies(terminals.vertices().begin(), terminals.vertices().end());
  for (const VertexId v : terminals.vertices()) copies.push_back(names.ReceiverOf(v));
  return TerminalSet(std::move(copies));
}

absl::StatusOr<Array<float>> JoinParts(const VectorLayout& layout, const LiveGraph& graph,
                                       std::span<const LookupQuery> queries,
                                       std::span<const NewFeatures> new_features,
                                       const PartMakers& makers, const Execution& execution) {
  if (layout.is_plain()) return makers.plain(queries);
  const LiveNames& names = graph.names();
  std::vector<LookupQuery> copies;
  copies.reserve(layout.copies * queries.size());
  for (LookupQuery query : queries) {
    // The receiver of a new vertex has only its tie, so its walks are those of its sender.
    if (auto* const edges = std::get_if<NewVertex>(&query)) {
      for (Neighbor& edge : *edges) edge.vertex = names.ReceiverOf(edge.vertex);
    }
    copies.push_back(query);
    if (auto* const v = std::get_if<VertexId>(&query)) *v = names.ReceiverOf(*v);
    if (names.is_directed()) copies.push_back(std::move(query));
  }
  SCHURVEC_ASSIGN_OR_RETURN(const Array<float> plain, makers.plain(copies));

  const NewFeatures none;
  Array<float> vectors(copies.size() * layout.width, 0);
  execution.ParallelRanges(copies.size(), 64, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const size_t row = i / layout.copies;
      const std::span stretch(&vectors[i * layout.width], layout.width);
      const auto arcs =
          names.is_directed() ? CountArcs(graph, queries[row]) : std::array<size_t, 2>{1};
      if (arcs[0] + arcs[1] > 0) {  // A tie alone says nothing.
        const std::span rest = stretch.subspan(layout.feature_width);
        std::copy_n(&plain[i * rest.size()], rest.size(), rest.begin());
        SetLength(rest, kPlainLength);
      }
      if (layout.feature_width > 0) {
        makers.features(copies[i], new_features.empty() ? none : new_features[row], stretch.data());
        SetLength(stretch.first(layout.feature_width), 1);
      }
      if (names.is_directed()) SetLength(stretch, LengthOfCopy(arcs[i % 2]));
    }
  });
  return vectors;
}

}  // namespace schurvec
