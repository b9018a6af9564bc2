#include "core/embed/recommend/reach.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <ranges>
#include <utility>

namespace schurvec {
namespace {

constexpr size_t kMostArcsToPeers = 60'000;
constexpr size_t kMostPeers = 500;
constexpr size_t kMostArcsOfPeer = 1000;
constexpr size_t kMostArcsFromPeers = 80'000;

size_t MostReached(const LiveGraph& graph) {
  return std::min(graph.names().id_limit(),
                  kMostArcsToPeers + kMostArcsFromPeers + 8 * Reach::kMostOwnEdges);
}

// Within .004 of the logarithm, which is all that a signal needs, and quick for many at once.
float RoughLog(float x) {
  const auto bits = std::bit_cast<uint32_t>(x);
  const float mantissa = std::bit_cast<float>((bits & 0x7FFFFF) | 0x3F800000);
  const auto exponent = static_cast<float>(static_cast<int32_t>(bits >> 23) - 127);
  return 0.693147F * (exponent + (-0.344845F * mantissa + 2.024658F) * mantissa - 1.674873F);
}

// degree^-.35, which keeps popular items from filling every shortlist.
float Discount(size_t degree) {
  const auto of = [](size_t count) {
    return std::pow(static_cast<float>(std::max<size_t>(count, 1)), -0.35F);
  };
  static const auto kTable = [&] {
    std::array<float, 4096> table;
    for (size_t i = 0; i < table.size(); ++i) table[i] = of(i);
    return table;
  }();
  return degree < kTable.size() ? kTable[degree] : of(degree);
}

// Keeps the `count` first of `entries`, and returns the last of those. Ties go by the place.
using Ranked = std::pair<float, uint32_t>;
void KeepHighest(std::vector<Ranked>& entries, size_t count) {
  if (entries.size() <= count) return;
  std::ranges::nth_element(entries, entries.begin() + static_cast<ptrdiff_t>(count) - 1,
                           std::greater());
  entries.resize(count);
}

}  // namespace

Reach::Reach(const LiveGraph& graph, double usual_weight)
    : graph_(graph),
      usual_weight_(usual_weight),
      table_(std::bit_ceil(MostReached(graph) * 3 / 2 + 1)) {}

size_t Reach::Bytes(const LiveGraph& graph, size_t items) {
  constexpr size_t kBytesPerVertex = 128;
  const size_t reached = MostReached(graph);
  return reached * kBytesPerVertex +
         2 * std::min(2 * graph.edge_count(), kMostArcsFromPeers) * sizeof(Step) +
         std::min(items, reached) * (sizeof(Signals) + kColumns * sizeof(float));
}

// 1 for a usual weight. It levels off, since a thousand plays do not say a thousand times as much.
float Reach::StrengthOf(double weight) const {
  return weight == usual_weight_
             ? 1
             : std::max(1e-6F, static_cast<float>(3 / (1 + 2 * (usual_weight_ / weight))));
}

inline uint32_t Reach::PlaceOf(VertexId v) {
  const auto mask = static_cast<uint32_t>(table_.size() - 1);
  for (uint32_t slot = (v + (v / (mask + 1)) * 0x9E3779B1) & mask;;
       slot = (slot + 0x9E3779B1) & mask) {
    if (table_[slot] == 0) {
      reached_.push_back(v);
      walks_.emplace_back();
      used_slots_.push_back(slot);
      table_[slot] = static_cast<uint32_t>(reached_.size());
    }
    if (reached_[table_[slot] - 1] == v) return table_[slot] - 1;
  }
}

NewVertex Reach::EdgesOf(VertexId v) const {
  NewVertex edges;
  graph_.ForSomeNeighbors(v, kMostOwnEdges,
                          [&](VertexId u, double weight) { edges.push_back({u, weight}); });
  return edges;
}

void Reach::Walk(VertexId asker, std::span<const Neighbor> edges) {
  for (const uint32_t slot : used_slots_) table_[slot] = 0;
  used_slots_.clear();
  reached_.clear();
  walks_.clear();
  own_.clear();
  asker_ = asker;
  if (asker != kNoVertex) PlaceOf(asker);
  for (size_t i = 0; i < edges.size(); i += 1 + edges.size() / (2 * kMostOwnEdges)) {
    const auto [v, weight] = edges[i];
    if (weight > 0 && PlaceOf(v) + 1 == reached_.size())
      own_.push_back({v, StrengthOf(weight), std::max(DegreeOf(v), 1.0F)});
  }
  std::ranges::sort(own_, {}, [](const Own& own) {
    return std::pair(own.degree / (own.strength * own.strength), own.vertex);
  });
  taken_ = reached_.size();
  FindPeers();
  FollowPeers();
  FindLargest();
}

// Each own edge gets a fair share of the arcs, and leaves what it does not use to the later ones.
void Reach::FindPeers() {
  peers_.assign(taken_, {});
  size_t arcs_left = kMostArcsToPeers;
  for (size_t i = 0; i < own_.size(); ++i) {
    const auto [own, strength, degree] = own_[i];
    const float rarity = 1 / std::sqrt(degree);
    const uint64_t column = i < kColumns ? uint64_t{1} << i : 0;
    const size_t share = std::max<size_t>(1, arcs_left / (own_.size() - i));
    arcs_left -= std::min({arcs_left, share, static_cast<size_t>(degree)});
    graph_.ForSomeNeighbors(own, share, [&, strength = strength](VertexId v, double weight) {
      const uint32_t place = PlaceOf(v);
      if (place == peers_.size()) peers_.emplace_back();
      Peer& peer = peers_[place];
      const float amount = strength * StrengthOf(weight);
      peer.shared[0] += amount * rarity;
      peer.shared[1] += amount * rarity * rarity;
      peer.shared[2] += amount;
      peer.columns |= column;
    });
  }
}

void Reach::FollowPeers() {
  std::vector<Ranked> closest;
  for (uint32_t place = asker_ == kNoVertex ? 0 : 1; place < peers_.size(); ++place) {
    if (peers_[place].shared[0] > 0)
      closest.emplace_back(peers_[place].shared[0] / std::sqrt(DegreeOf(reached_[place])), place);
  }
  KeepHighest(closest, kMostPeers);
  std::ranges::sort(closest, std::greater());
  steps_.clear();
  for (const auto& [closeness, place] : closest) {
    if (steps_.size() >= kMostArcsFromPeers) break;
    const auto [shared, rare, count] = peers_[place].shared;
    const float degree = DegreeOf(reached_[place]);
    const float cube = std::pow(closeness / closest[0].first, 3.0F);
    const float overlap = count / std::max(count, degree + static_cast<float>(own_.size()) - count);
    const Lanes lanes = {
        shared / degree,          cube, rare / degree, shared, overlap * overlap, cube * cube,
        shared * shared / degree, 1};
    const float share = 1 / std::sqrt(degree);
    graph_.ForSomeNeighbors(reached_[place], kMostArcsOfPeer,
                            [&, peer = place](VertexId v, double weight) {
                              const uint32_t item = PlaceOf(v);
                              const float strength = StrengthOf(weight);
                              Lanes sums = walks_[item];
                              for (size_t lane = 0; lane < lanes.size(); ++lane)
                                sums[lane] += strength * lanes[lane];
                              walks_[item] = sums;
                              steps_.push_back({peer, item, strength * share});
                            });
  }
}

void Reach::FindLargest() {
  Lanes largest;
  largest.fill(1e-30F);
  largest_peer_.shared.fill(1e-30F);
  for (size_t place = taken_; place < walks_.size(); ++place) {
    for (size_t lane = 0; lane < largest.size(); ++lane)
      largest[lane] = std::max(largest[lane], walks_[place][lane]);
  }
  largest_walks_ = largest;
  for (size_t place = taken_; place < peers_.size(); ++place) {
    for (size_t lane = 0; lane < cue::kPeerCount; ++lane) {
      largest_peer_.shared[lane] = std::max(largest_peer_.shared[lane], peers_[place].shared[lane]);
    }
  }
}

// The cheap tests come first, against a bar that rises as the list fills.
std::vector<uint32_t> Reach::MostPromising(size_t count,
                                           absl::FunctionRef<bool(VertexId)> offers) const {
  const float per_wide = 1 / largest_walks_[cue::kWide];
  const float per_close = 0.5F / largest_walks_[cue::kClose];
  const float per_shared = 1 / largest_peer_.shared[0];
  std::vector<Ranked> best;
  float bar = 0;
  const auto consider = [&](size_t place, float of_two_steps) {
    const float of_three =
        per_wide * walks_[place][cue::kWide] + per_close * walks_[place][cue::kClose];
    if (of_two_steps + of_three <= bar) return;
    const float promise = of_two_steps + of_three * Discount(graph_.NeighborCount(reached_[place]));
    if (promise <= bar || !offers(reached_[place])) return;
    best.emplace_back(promise, place);
    if (best.size() < 2 * count) return;
    KeepHighest(best, count);
    bar = best.back().first;
  };
  for (size_t place = peers_.size(); place < reached_.size(); ++place) consider(place, 0);
  for (size_t place = taken_; place < peers_.size(); ++place)
    consider(place, per_shared * peers_[place].shared[0]);
  KeepHighest(best, count);
  const auto places = std::views::values(best);
  return {places.begin(), places.end()};
}

Shortlist Reach::Best(size_t count, absl::FunctionRef<bool(VertexId)> offers) {
  best_ = MostPromising(count, offers);
  std::vector<uint32_t> ranks(reached_.size(), kNoVertex);
  for (uint32_t rank = 0; rank < best_.size(); ++rank) ranks[best_[rank]] = rank;
  together_.assign(best_.size(), {});
  for (const auto [peer, item, amount] : steps_) {
    if (ranks[item] == kNoVertex) continue;
    for (uint64_t bits = peers_[peer].columns; bits != 0; bits &= bits - 1)
      together_[ranks[item]][std::countr_zero(bits)] += amount;
  }

  Shortlist list;
  float own_degree = 0;
  for (const Own& own : own_) {
    if (list.own.size() < kColumns) list.own.push_back(own.vertex);
    own_degree += RoughLog(own.degree + 0.5F) / static_cast<float>(own_.size());
  }
  for (size_t rank = 0; rank < best_.size(); ++rank) {
    list.items.push_back(reached_[best_[rank]]);
    list.signals.push_back(SignalsOf(best_[rank], together_[rank]));
    list.signals.back()[cue::kOwnDegree] = own_degree;
  }
  return list;
}

Signals Reach::SignalsOf(uint32_t place, std::span<const float, kColumns> together) const {
  constexpr float kFloor = 0.01F;
  Signals signals;
  signals.fill(1);
  for (size_t lane = 0; lane < cue::kWalkCount; ++lane)
    signals[lane] = walks_[place][lane] / largest_walks_[lane] + kFloor;
  for (size_t lane = 0; lane < cue::kPeerCount; ++lane) {
    signals[cue::kShared + lane] =
        (place < peers_.size() ? peers_[place].shared[lane] / largest_peer_.shared[lane] : 0) +
        kFloor;
  }
  const float degree = DegreeOf(reached_[place]);
  float likest = 0;
  float likeness = 0;
  float follows = 0;
  for (size_t i = 0; i < std::min(own_.size(), kColumns); ++i) {
    if (together[i] == 0) continue;
    const float amount = own_[i].strength * together[i];
    const float squared_cosine = amount * amount / (own_[i].degree * degree + 1);
    likest = std::max(likest, squared_cosine);
    likeness += squared_cosine;
    follows = std::max(follows, amount / (own_[i].degree + 2));
  }
  signals[cue::kLikest] = std::sqrt(likest) + 1e-3F;
  signals[cue::kLikeness] = likeness + 1e-5F;
  signals[cue::kFollows] = follows + 1e-3F;
  signals[cue::kDegree] = degree;
  signals[cue::kOwnCount] = static_cast<float>(own_.size());
  signals[cue::kStrength] = largest_walks_[cue::kWide] + 1e-6F;
  for (float& value : signals) value = RoughLog(value);
  signals[cue::kCosineToAsker] = signals[cue::kCosineToOwn] = signals[cue::kOwnAgreement] = 0;
  return signals;
}

std::vector<VertexId> Reach::ReasonsFor(size_t item) const {
  constexpr size_t kMostReasons = 3;
  const uint64_t direct = best_[item] < peers_.size() ? peers_[best_[item]].columns : 0;
  std::vector<Ranked> parts;
  for (size_t i = 0; i < std::min(own_.size(), kColumns); ++i) {
    const float amount = together_[item][i] + static_cast<float>(direct >> i & 1);
    if (amount > 0)
      parts.emplace_back(own_[i].strength * amount / std::sqrt(own_[i].degree), own_[i].vertex);
  }
  KeepHighest(parts, kMostReasons);
  std::ranges::sort(parts, std::greater());
  const auto vertices = std::views::values(parts);
  return {vertices.begin(), vertices.end()};
}

}  // namespace schurvec
