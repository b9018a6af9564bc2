#include "core/embed/pooled/walk_graph.h"

#include <xxhash.h>

#include "core/embed/rows.h"

namespace schurvec::pooled {

uint64_t HashOfName(const VertexNames& names, VertexId v) {
  const Array<int64_t>& integers = names.integers();
  if (v < integers.size()) return XXH3_64bits_withSeed(&integers[v], sizeof(int64_t), 1);
  const absl::string_view text = names.texts()[v - integers.size()];
  return XXH3_64bits(text.data(), text.size());
}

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
      name_hashes[v] = HashOfName(input.graph.names(), OriginOf(v));
    }
  });
}

void WalkGraph::FirstSteps(VertexId v, WalkStart& steps) const {
  steps.clear();
  adjacency.ForEachNeighbor(
      v, [&](VertexId u, double weight) { steps.push_back({u, weight / pivots[v]}); });
}

}  // namespace schurvec::pooled
