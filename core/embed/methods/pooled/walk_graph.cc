#include "core/embed/methods/pooled/walk_graph.h"

#include "core/base/prefetch.h"
#include "core/embed/methods/rows.h"
#include "core/graph/adjacency.h"

namespace schurvec::pooled {

WalkGraph::WalkGraph(const EmbedInput& job, const Execution& execution)
    : input(job),
      adjacency(job.coarse.kept.adjacency),
      slack(job.coarse.kept.slack),
      pivots(slack.size()),
      name_hashes(slack.size()),
      terminals(CoarseTerminals(job)) {
  execution.ParallelRanges(size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    for (auto v = static_cast<VertexId>(begin); v < end; ++v) {
      pivots[v] = input.coarse.kept.Diagonal(v);
      name_hashes[v] = input.graph.names().Hash(OriginOf(v));
    }
  });
}

void FetchAhead(const Adjacency& adjacency, std::span<const VertexId> vertices, size_t at) {
  constexpr size_t kAhead = 4;
  if (at + 2 * kAhead >= vertices.size()) return;
  FetchSoon(&adjacency.offsets[vertices[at + 2 * kAhead]]);
  const uint64_t arc = adjacency.offsets[vertices[at + kAhead]];
  for (const size_t more : {0, 16}) FetchSoon(adjacency.targets.data() + arc + more);
  if (adjacency.weights.empty()) return;
  for (const size_t more : {0, 8, 16}) FetchSoon(adjacency.weights.data() + arc + more);
}

void WalkGraph::FirstSteps(VertexId v, WalkStart& steps) const {
  steps.clear();
  adjacency.ForEachNeighbor(
      v, [&](VertexId u, double weight) { steps.push_back({u, weight / pivots[v]}); });
}

}  // namespace schurvec::pooled
