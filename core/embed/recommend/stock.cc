#include "core/embed/recommend/stock.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <span>

namespace schurvec {

Stock::Stock(const LiveGraph& graph, const Candidates& candidates)
    : usual_weight(UsualWeight(graph.base()->adjacency())),
      rows(graph.base()->vertex_count(), kNoVertex),
      popular(rows.size()) {
  const Adjacency& adjacency = graph.base()->adjacency();
  const LiveNames names = ViewOf(graph.base()->names());
  std::iota(popular.begin(), popular.end(), 0);
  is_two_sided = names.is_directed();
  if (IsTwoSided(names.base())) {
    first_target = *std::ranges::partition_point(
        popular, [&](VertexId v) { return names.StartsWith(v, kSourcePrefix); });
    is_two_sided = names.StartsWith(first_target, kTargetPrefix) &&
                   std::ranges::all_of(popular, [&](VertexId v) {
                     const std::span<const VertexId> ends = adjacency.Targets(v);
                     return ends.empty() || (v < first_target ? ends.front() >= first_target
                                                              : ends.back() < first_target);
                   });
  }
  std::ranges::stable_sort(popular, std::greater(),
                           [&](VertexId v) { return adjacency.NeighborCount(v); });

  const Candidates::Block& block = candidates.blocks.front();
  const bool has_same_ids = &candidates.names.base() == &names.base();
  for (VertexId row = 0;
       row < (block.ids.empty() && !has_same_ids ? candidates.names.size() : block.ids.size());
       ++row) {
    const std::optional<VertexId> v =
        has_same_ids ? block.IdOf(row) : names.Find(candidates.names.base(), block.IdOf(row));
    if (!v) continue;
    rows[names.ReceiverOf(*v)] = row;
    has_candidates[SideOf(names, names.ReceiverOf(*v))] = true;
  }
}

}  // namespace schurvec
