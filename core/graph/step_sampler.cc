// Builds an alias table for each vertex: as many equal slots as it has neighbours, each shared by
// at most two of them, so that a step is one random slot and one comparison.

#include "core/graph/step_sampler.h"

#include <vector>

namespace schurvec {

StepSampler::StepSampler(const Adjacency& adjacency)
    : adjacency_(adjacency), slots_(adjacency.arc_count()) {
  std::vector<double> shares;  // Of a slot: their mean is 1.
  std::vector<size_t> light;
  std::vector<size_t> heavy;
  for (VertexId v = 0; v < adjacency.vertex_count(); ++v) {
    Slot* const slots = slots_.data() + adjacency.offsets[v];
    const double mean =
        adjacency.WeightedDegree(v) / static_cast<double>(adjacency.NeighborCount(v));
    shares.clear();
    light.clear();
    heavy.clear();
    adjacency.ForEachNeighbor(v, [&](VertexId u, double weight) {
      slots[shares.size()] = {{u, u}, 0};
      (weight < mean ? light : heavy).push_back(shares.size());
      shares.push_back(weight / mean);
    });
    // Each light neighbour gives the rest of its slot to a heavy one.
    while (!light.empty() && !heavy.empty()) {
      const size_t giver = light.back();
      const size_t taker = heavy.back();
      light.pop_back();
      slots[giver].choices[1] = slots[taker].choices[0];
      slots[giver].threshold = static_cast<uint32_t>(shares[giver] * (0x1p32 - 1));
      shares[taker] -= 1 - shares[giver];
      if (shares[taker] < 1) {
        heavy.pop_back();
        light.push_back(taker);
      }
    }
  }
}

}  // namespace schurvec
