#include "core/graph/live_graph.h"

#include <cmath>
#include <numeric>
#include <span>

#include "absl/strings/match.h"
#include "core/graph/sides.h"

namespace schurvec {

size_t LiveGraph::bytes() const {
  return names_.bytes() + patches_.size() * (SharedMap<Patch>::kEntryBytes + sizeof(Patch)) +
         2 * patched_arcs_ * sizeof(Neighbor);
}

LiveGraph::Census LiveGraph::census() const {
  if (!names_.is_directed()) return {names_.size(), edge_count_, total_weight()};
  const size_t ties = names_.size() / 2;
  const auto arcs =
      static_cast<double>(total_weight_ - static_cast<long double>(ties) * tie_weight());
  return {ties, edge_count_ - ties, edge_count_ > ties ? arcs : 0};
}

double LiveGraph::Weight(VertexId u, VertexId v) const {
  if (const Patch* const patch = patches_.Find(u)) {
    const auto found = std::ranges::lower_bound(patch->arcs, v, {}, &Neighbor::vertex);
    if (found != patch->arcs.end() && found->vertex == v) return found->weight;
  }
  return u < base_->vertex_count() ? Weight(u, v, base_->adjacency()) : 0;
}

double LiveGraph::Weight(VertexId u, VertexId v, const Adjacency& base) {
  const std::span<const VertexId> targets = base.Targets(u);
  const auto found = std::ranges::lower_bound(targets, v);
  if (found == targets.end() || *found != v) return 0;
  return base.Weight(base.offsets[u] + (found - targets.begin()));
}

void LiveGraph::SetWeight(VertexId u, VertexId v, double weight) {
  const double before = Weight(u, v);
  const int gained = int{weight > 0} - int{before > 0};
  for (const auto& [from, to] : {std::pair(u, v), std::pair(v, u)}) {
    Patch& patch = patches_.Edit(from);
    auto place = std::ranges::lower_bound(patch.arcs, to, {}, &Neighbor::vertex);
    if (place == patch.arcs.end() || place->vertex != to) {
      place = patch.arcs.insert(place, {to, 0});
      ++patched_arcs_;
    }
    place->weight = weight;
    patch.gained += gained;
  }
  edge_count_ += gained;
  total_weight_ = total_weight_ - before + weight;
  if (total_weight_ >= 1e-6 * before) return;
  total_weight_ = 0;  // The sum has lost too many digits.
  for (VertexId x = 0; x < names_.id_limit(); ++x)
    ForEachNeighbor(x, [&](VertexId /*end*/, double each) { total_weight_ += each / 2; });
}

absl::Status LiveGraph::Export(
    absl::FunctionRef<absl::Status(const std::string&, const std::string&, double)> take_edge,
    absl::FunctionRef<absl::Status(const std::string&)> take_vertex) const {
  absl::Status status;
  for (VertexId v = 0; v < names_.id_limit() && status.ok(); ++v) {
    if (names_.IsErased(v) || names_.IsReceiver(v)) continue;
    const std::string name = names_.Name(v);
    const bool directed = names_.is_directed();
    if (NeighborCount(v) + NeighborCount(names_.ReceiverOf(v)) == (directed ? 2 : 0))
      status = take_vertex(name);
    ForEachNeighbor(v, [&](VertexId u, double weight) {
      if ((directed ? names_.AreTied(u, v) : u < v) || !status.ok()) return;
      // A two-sided graph reads back with its sources first.
      const std::string other = names_.Name(names_.SenderOf(u));
      const bool swaps = !directed && absl::StartsWith(name, kTargetPrefix) &&
                         absl::StartsWith(other, kSourcePrefix);
      status = take_edge(swaps ? other : name, swaps ? name : other, weight);
    });
  }
  return status;
}

void LiveGraph::Apply(const GraphEdits& edits) {
  for (size_t i = 0; i < edits.added.size(); ++i) AddVertex(edits.added[i]);
  for (const auto [u, v, weight] : edits.edges) SetWeight(u, v, weight);
  for (const VertexId v : edits.erased) EraseVertex(v);
}

// New names move the ids of the old but never reorder them, so few rows need sorting.
Graph LiveGraph::Fold(Cleanup cleanup, const Execution& execution) const {
  LiveNames::Sorted sorted = names_.Sort();
  const Array<VertexId>& ids = sorted.ids;
  bool weighted = !base_->adjacency().weights.empty();
  patches_.ForEach([&](uint64_t /*v*/, const Patch& patch) {
    for (const Neighbor& arc : patch.arcs) weighted |= arc.weight != 0 && arc.weight != 1;
  });
  Adjacency folded{Array<uint64_t>(names_.size() + 1, 0), Array<VertexId>(2 * edge_count_),
                   Array<double>(weighted ? 2 * edge_count_ : 0)};
  for (VertexId v = 0; v < ids.size(); ++v) {
    if (ids[v] != kNoVertex) folded.offsets[ids[v] + 1] = NeighborCount(v);
  }
  std::partial_sum(folded.offsets.begin(), folded.offsets.end(), folded.offsets.begin());
  execution.ParallelRanges(ids.size(), 4096, [&](size_t begin, size_t end) {
    std::vector<Neighbor> row;
    for (auto v = static_cast<VertexId>(begin); v < end; ++v, row.clear()) {
      if (ids[v] == kNoVertex) continue;
      ForEachNeighbor(v, [&](VertexId u, double weight) { row.push_back({ids[u], weight}); });
      if (!std::ranges::is_sorted(row, {}, &Neighbor::vertex)) {
        std::ranges::sort(row, {}, &Neighbor::vertex);
      }
      uint64_t arc = folded.offsets[ids[v]];
      for (const auto [u, weight] : row) {
        if (weighted) folded.weights[arc] = weight;
        folded.targets[arc++] = u;
      }
    }
  });
  if (std::ranges::all_of(folded.weights, [](double weight) { return weight == 1; })) {
    Release(folded.weights);
  }
  if (names_.is_directed()) WeighTies(folded);
  return {std::move(sorted.names), std::move(folded), cleanup, features_, execution};
}

size_t LiveGraph::FoldingBytes(size_t more_edges, size_t more_name_bytes) const {
  constexpr size_t kBytesPerVertex = 24;  // Its offset, its new id, and finding its component.
  return 2 * (edge_count_ + more_edges) * (sizeof(VertexId) + sizeof(double)) +
         names_.id_limit() * kBytesPerVertex + 2 * (names_.base().bytes() + names_.bytes()) +
         5 * more_name_bytes;
}

double UsualWeight(const Adjacency& adjacency) {
  const size_t stride = 1 + adjacency.weights.size() / 65536;
  double logs = 0;
  double count = 0;
  for (size_t arc = 0; arc < adjacency.weights.size(); arc += stride, ++count) {
    logs += std::log(adjacency.weights[arc]);
  }
  return count == 0 ? 1 : std::exp(logs / count);
}

}  // namespace schurvec
