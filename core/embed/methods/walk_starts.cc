// The start of the walks of a vertex that is not in the coarse graph.
//
// An eliminated vertex's row of K is a weighted sum of its neighbours' rows at the time of its
// removal. So its weight is pushed along the record of the elimination until all of it rests on
// kept vertices, and the walks start from there, on the coarse graph.

#include "core/embed/methods/walk_starts.h"

#include <algorithm>
#include <map>

#include "core/embed/methods/rows.h"

namespace schurvec {

WalkStarts::WalkStarts(const EmbedInput& input)
    : input_(input), positions_(input.graph.vertex_count(), kNoVertex) {
  VertexId next = 0;
  for (const VertexId v : input.coarse.eliminated.vertices) positions_[v] = next++;
  for (const VertexId v : input.coarse.kept.origins) positions_[v] = next++;
}

WalkStart WalkStarts::Of(const LookupQuery& query) const {
  const VertexId* v = std::get_if<VertexId>(&query);
  return v != nullptr ? OfVertex(*v) : OfNewVertex(std::get<NewVertex>(query));
}

WalkStart WalkStarts::PushToKept(std::span<const Neighbor> weights) const {
  const Adjacency& steps = input_.coarse.eliminated.steps;
  std::map<VertexId, double> pending;
  for (const auto [v, weight] : weights) {
    if (positions_[v] != kNoVertex) pending[positions_[v]] += weight;
  }
  WalkStart start;
  // Weight only moves to later positions, so the loop comes to it.
  for (const auto& entry : pending) {
    if (entry.first >= steps.vertex_count()) {
      start.push_back({static_cast<VertexId>(entry.first - steps.vertex_count()), entry.second});
      continue;
    }
    steps.ForEachNeighbor(entry.first, [&](VertexId u, double share) {
      pending[positions_[u]] += share * entry.second;
    });
  }
  return start;
}

WalkStart WalkStarts::OfVertex(VertexId v) const {
  if (const std::optional<VertexId> kept = input_.coarse.kept.Find(v)) {
    return {OriginOf(input_, *kept)};
  }
  const Neighbor itself{v, 1};
  return PushToKept({&itself, 1});
}

WalkStart WalkStarts::OfNewVertex(NewVertex edges) const {
  double largest = 0;
  double degree = 0;
  for (const Neighbor& edge : edges) largest = std::max(largest, edge.weight);
  if (largest == 0) return {};
  for (Neighbor& edge : edges) degree += edge.weight /= largest;
  for (Neighbor& edge : edges) edge.weight *= input_.pipeline.coarsen.theta / degree;
  return PushToKept(edges);
}

}  // namespace schurvec
