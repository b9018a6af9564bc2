#ifndef SCHURVEC_CORE_EMBED_RECOMMEND_REACH_H_
#define SCHURVEC_CORE_EMBED_RECOMMEND_REACH_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/base/array.h"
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
  Reach(const LiveGraph& graph, double usual_weight, bool is_two_sided);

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

  // A vertex that the walks have reached, in a table by its hash.
  struct Slot {
    VertexId vertex = kNoVertex;
    float wide = 0;  // By walks of three steps. Never above 0 for the asker and its own.
    float close = 0;
  };

  struct Peer {
    std::array<float, cue::kPeerCount> shared = {};
    uint64_t columns = 0;  // A bit for each own edge that leads to it.
  };

  // A peer whose edges were followed.
  struct Source {
    Lanes lanes;  // What it gives to each of its items.
    float share;
    uint64_t columns;
    size_t steps_end;
  };

  struct Step {
    uint32_t slot;
    float strength;
  };

  // What the sources say of an item of the shortlist.
  struct Evidence {
    uint32_t slot;
    bool is_offered;
    Lanes walks = {};
    std::array<float, kColumns> together = {};  // How often it goes with each own edge.
  };

  float StrengthOf(double weight) const;
  float DegreeOf(VertexId v) const { return static_cast<float>(graph_.NeighborCount(v)); }
  const Peer& PeerAt(uint32_t slot) const { return peers_[peer_of_[slot]]; }
  uint32_t SlotOf(VertexId v);
  void FindPeers();
  std::vector<VertexId> ChooseSources();
  void FollowPeers();
  std::vector<float> Promises() const;
  void ChooseItems(size_t count, absl::FunctionRef<bool(VertexId)> offers);
  void GatherEvidence();
  Signals SignalsOf(const Evidence& evidence) const;

  const LiveGraph& graph_;
  const double usual_weight_;
  const bool is_two_sided_;
  std::vector<Slot> slots_;
  std::vector<uint32_t> peer_of_;  // By slot. 0 is a peer that shares nothing.
  std::vector<uint16_t> rank_of_;  // By slot: its place in the shortlist plus 1, or 0.
  Array<uint32_t> used_;  // Slots: the asker's and its own, then the peers', then the rest.
  size_t used_count_ = 0;
  size_t taken_ = 0;  // How many come before the peers,
  size_t first_of_rest_ = 0;
  VertexId asker_ = kNoVertex;
  std::vector<Own> own_;
  std::vector<Peer> peers_;
  Peer largest_;
  std::vector<Source> sources_;
  Array<Step> steps_;
  Lanes largest_walks_ = {};
  std::vector<Evidence> evidence_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_RECOMMEND_REACH_H_
