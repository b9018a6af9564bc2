#ifndef SCHURVEC_CORE_EMBED_RECOMMEND_REACH_H_
#define SCHURVEC_CORE_EMBED_RECOMMEND_REACH_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/embed/lookup.h"
#include "core/embed/recommend/signals.h"
#include "core/graph/adjacency.h"
#include "core/graph/live_graph.h"

namespace schurvec {

// Follows the short walks from one asker after another. Its work for each is bounded, since it
// takes only some of a hub's edges. For one thread at a time.
class Reach {
 public:
  // How many items a shortlist has, unless more are wanted.
  static constexpr size_t kUsualItems = 200;
  static constexpr size_t kMostOwnEdges = 1000;

  // `graph` must outlive this.
  Reach(const LiveGraph& graph, double usual_weight);

  static size_t Bytes(const LiveGraph& graph, size_t items);

  // The edges of a vertex, as Walk() takes them.
  NewVertex EdgesOf(VertexId v) const;

  // `asker` is kNoVertex unless it is in the graph.
  void Walk(VertexId asker, std::span<const Neighbor> edges);

  // The `count` most promising vertices that the walks reached and that `offers` accepts. Their
  // signals depend on neither.
  Shortlist Best(size_t count, absl::FunctionRef<bool(VertexId)> offers);

  // The few own edges that did most for that item of the last shortlist.
  std::vector<VertexId> ReasonsFor(size_t item) const;

 private:
  // So many own edges are told apart: those that say most.
  static constexpr size_t kColumns = 64;
  using Lanes = std::array<float, cue::kWalkCount>;

  struct Own {
    VertexId vertex;
    float strength;
    float degree;
  };

  struct Peer {
    std::array<float, cue::kPeerCount> shared = {};
    uint64_t columns = 0;  // A bit for each own edge that leads to it.
  };

  // From a peer to an item, by their places in `reached_`.
  struct Step {
    uint32_t peer;
    uint32_t item;
    float amount;
  };

  float StrengthOf(double weight) const;
  float DegreeOf(VertexId v) const { return static_cast<float>(graph_.NeighborCount(v)); }
  uint32_t PlaceOf(VertexId v);
  void FindPeers();
  void FollowPeers();
  void FindLargest();
  std::vector<uint32_t> MostPromising(size_t count, absl::FunctionRef<bool(VertexId)> offers) const;
  Signals SignalsOf(uint32_t place, std::span<const float, kColumns> together) const;

  const LiveGraph& graph_;
  const double usual_weight_;
  std::vector<uint32_t> table_;  // By a vertex's hash: its place, plus 1.
  std::vector<uint32_t> used_slots_;
  std::vector<VertexId> reached_;  // The asker and its own, then the peers, then the rest.
  size_t taken_ = 0;               // How many come before the peers.
  std::vector<Own> own_;
  std::vector<Peer> peers_;  // By place, and so are the next.
  std::vector<Lanes> walks_;
  std::vector<Step> steps_;
  VertexId asker_ = kNoVertex;
  Lanes largest_walks_ = {};
  Peer largest_peer_;
  std::vector<uint32_t> best_;  // The places of the last shortlist.
  std::vector<std::array<float, kColumns>>
      together_;  // For those: how often each goes with each own edge.
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_RECOMMEND_REACH_H_
