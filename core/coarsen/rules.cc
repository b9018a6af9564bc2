// The edges that stand in for a removed vertex, whose edge to u weighed w[u]:
//
//     Schur:        u-v gains w[u] w[v] / pivot, for each pair
//     contraction:  u-v gains w[u] w[v] / (w[u] + w[v]) * degree / pivot, for one drawn u
//
// Either is written as one bundle that the neighbours' rows share.

#include "core/coarsen/rules.h"

#include <cmath>

#include "core/base/random.h"

namespace schurvec {
namespace {

const Neighbor& DrawByWeight(const Star& star, uint64_t seed) {
  double remaining = Random(seed, star.center).Uniform() * star.degree;
  for (const Neighbor& neighbor : star.neighbors) {
    remaining -= neighbor.weight;
    if (remaining < 0) return neighbor;
  }
  return star.neighbors.back();
}

}  // namespace

EdgeRule SchurRule() {
  return [](const Star& star, ShrinkingGraph& graph) {
    // The clique is the outer product of w / sqrt(pivot) with itself.
    const double scale = 1 / std::sqrt(star.pivot);
    const std::span<Neighbor> factor = graph.NewBundle(star.neighbors.size());
    for (size_t i = 0; i < factor.size(); ++i) {
      factor[i] = {star.neighbors[i].vertex, star.neighbors[i].weight * scale};
    }
    graph.AddClique(factor);
  };
}

EdgeRule ContractionRule(uint64_t seed) {
  return [seed](const Star& star, ShrinkingGraph& graph) {
    const auto [u, w_u] = DrawByWeight(star, seed);
    const std::span<Neighbor> bundle = graph.NewBundle(star.neighbors.size());
    bundle[0] = {u, 1};
    size_t size = 1;
    for (const auto [v, w_v] : star.neighbors) {
      if (v == u) continue;
      const double weight = w_u / (w_u + w_v) * w_v * (star.degree / star.pivot);
      bundle[size++] = {v, weight};
      graph.AddToRow(v, bundle.first(1), weight);
    }
    graph.AddToRow(u, bundle.subspan(1), 1);
  };
}

}  // namespace schurvec
