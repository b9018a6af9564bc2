// Union-find that skips most arcs, after Afforest (Sutton, Ben-Nun and Barak, IPDPS 2018). Two
// arcs from each vertex nearly always reveal the giant component. Its other arcs can then be
// ignored, because any that leaves it is also seen from the far end.

#include "core/graph/components.h"

#include "core/base/prefetch.h"
#include "core/graph/disjoint_sets.h"

namespace schurvec {
namespace {

// How far ahead grandparents are fetched, and half as far as parents.
constexpr VertexId kLeadVertices = 8;

template <typename Visit>
void ForTwoNeighbors(const Adjacency& adjacency, VertexId v, Visit visit) {
  const std::span<const VertexId> targets = adjacency.Targets(v);
  if (targets.empty()) return;
  visit(targets.front());
  visit(targets.back());
}

// The label that more than half of the vertices have, if one does, by Boyer and Moore's vote.
VertexId LikelyMajority(const Array<VertexId>& labels) {
  VertexId leader = kNoVertex;
  size_t lead = 0;
  for (size_t v = 0; v < labels.size(); v += 1 + labels.size() / 1024) {
    if (lead == 0) leader = labels[v];
    lead = labels[v] == leader ? lead + 1 : lead - 1;
  }
  return leader;
}

}  // namespace

Array<VertexId> LabelComponents(const Adjacency& adjacency) {
  const size_t count = adjacency.vertex_count();
  DisjointSets sets(count);
  const Array<VertexId>& parents = sets.Labels();
  for (VertexId v = 0; v < count; ++v) {
    if (v + 2 * kLeadVertices < count) {
      ForTwoNeighbors(adjacency, v + 2 * kLeadVertices,
                      [&](VertexId u) { FetchSoon(&parents[u]); });
      ForTwoNeighbors(adjacency, v + kLeadVertices,
                      [&](VertexId u) { FetchSoon(&parents[parents[u]]); });
    }
    ForTwoNeighbors(adjacency, v, [&](VertexId u) { sets.Join(v, u); });
  }
  const VertexId giant = LikelyMajority(sets.Labels());
  for (VertexId v = 0; v < count; ++v) {
    if (sets.Find(v) == sets.Find(giant)) continue;
    for (const VertexId u : adjacency.Targets(v)) sets.Join(v, u);
  }
  return sets.Labels();
}

}  // namespace schurvec
