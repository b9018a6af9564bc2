// R gives each vertex a row of signs, from its name and the seed, and P is the coarse graph with
// rows that sum to 1. The local part is
//
//     L = (I / 4 + P + P^2) R + Q
//
// without the walks whose chance is small, so that it costs little even beside a hub. A dense
// component has no other walks, so Q gives one more row of signs to all of a component. Q fades as
// the component's share of the terminals grows, since the cells then tell it from the rest.

#include "core/embed/methods/pooled/local_part.h"

#include <algorithm>

#include "absl/container/inlined_vector.h"

namespace schurvec::pooled {
namespace {

constexpr auto kMostLikelySteps = static_cast<size_t>(1 / kLeastChance);
constexpr double kShareWithoutMark = 1.0 / 32;

}  // namespace

LocalPart::LocalPart(const WalkGraph& graph, const Execution& execution)
    : graph_(graph), offsets_(graph.size() + 1, 0), ends_(graph.size()) {
  for (VertexId v = 0; v < graph.size(); ++v) {
    offsets_[v + 1] = offsets_[v] + std::min(graph.adjacency.NeighborCount(v), kMostLikelySteps);
  }
  likely_steps_.resize(offsets_.back());
  execution.ParallelRanges(graph.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    for (auto v = static_cast<VertexId>(begin); v < end; ++v) {
      const double degree = graph.adjacency.WeightedDegree(v);
      uint64_t next = offsets_[v];
      graph.adjacency.ForEachNeighbor(v, [&](VertexId u, double weight) {
        if (weight > kLeastChance * degree)
          likely_steps_[next++] = {u, static_cast<float>(weight / degree)};
      });
      ends_[v] = next;
    }
  });
  for (const VertexId t : graph.terminals) {
    Component& component = components_[graph.input.graph.ComponentOf(graph.OriginOf(t))];
    component.least_name_hash = std::min(component.least_name_hash, graph.name_hashes[t]);
    ++component.terminals;
  }
}

Surroundings LocalPart::Of(const Walker& walker) const {
  Surroundings around{walker.degree};
  if (walker.degree == 0) return around;
  const auto add = [&](uint64_t hash, double weight) { around.signs.emplace_back(hash, weight); };
  if (walker.name_hash) add(*walker.name_hash, kOwnWeight);
  double total = 0;
  for (const WalkOrigin& step : walker.steps) total += step.weight;
  for (const WalkOrigin& step : walker.steps) {
    if (step.weight <= kLeastChance * total) continue;
    const double chance = step.weight / total;
    add(graph_.name_hashes[step.vertex], chance);
    for (uint64_t i = offsets_[step.vertex]; i < ends_[step.vertex]; ++i) {
      const auto [u, then] = likely_steps_[i];
      if (chance * then > kLeastChance) add(graph_.name_hashes[u], chance * then);
    }
  }
  const Component& component = components_.at(graph_.input.graph.ComponentOf(walker.original));
  const double share =
      static_cast<double>(component.terminals) / static_cast<double>(graph_.terminals.size());
  if (share < kShareWithoutMark) add(component.least_name_hash + 1, 1 - share / kShareWithoutMark);

  return around;
}

size_t LocalPart::bytes() const {
  return ResidentBytesOf(offsets_, ends_, likely_steps_) +
         components_.capacity() * (sizeof(decltype(components_)::value_type) + 1);
}

double LocalPart::Bytes(double vertices, double arcs, double terminals) {
  return 16 * vertices + sizeof(SparseEntry) * std::min(arcs, kMostLikelySteps * vertices) +
         90 * terminals;
}

}  // namespace schurvec::pooled
