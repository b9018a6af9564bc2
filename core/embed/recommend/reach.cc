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
// Signals are measured against the best of this many items, whether a filter passes them or not.
constexpr size_t kYardstickItems = 64;
constexpr size_t kMostArcsFromPeers = 80'000;

size_t MostReached(const LiveGraph& graph) {
  return std::min(graph.names().id_limit(),
                  kMostArcsToPeers + kMostArcsFromPeers + 8 * Reach::kMostOwnEdges);
}

size_t SlotCount(const LiveGraph& graph) {
  return std::bit_ceil(std::min(graph.names().id_limit() + 1, MostReached(graph) * 2));
}

size_t MostSteps(const LiveGraph& graph) {
  return std::min(2 * graph.edge_count(), kMostArcsFromPeers + kMostArcsOfPeer + 2);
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

// The places of the `count` highest `values` that are above 0, the highest first. A histogram of
// their leading bits spares sorting the others.
std::vector<uint32_t> Highest(std::span<const float> values, size_t count) {
  const auto bucket = [](float value) { return std::max(std::bit_cast<int32_t>(value), 0) >> 20; };
  std::array<uint32_t, 2048> counts = {};
  for (const float value : values) ++counts[bucket(value)];
  int least = counts.size() - 1;
  size_t total = counts[least];
  while (total < count && least > 1) total += counts[--least];

  std::vector<uint64_t> keys(total + 1);
  size_t next = 0;
  for (size_t place = 0; place < values.size(); ++place) {
    keys[next] = uint64_t{std::bit_cast<uint32_t>(values[place])} << 32 | place;
    next += bucket(values[place]) >= least ? 1 : 0;
  }
  keys.resize(total);
  std::ranges::sort(keys, std::greater());
  return {keys.begin(), keys.begin() + static_cast<ptrdiff_t>(std::min(count, total))};
}

}  // namespace

Reach::Reach(const LiveGraph& graph, double usual_weight, bool is_two_sided)
    : graph_(graph),
      usual_weight_(usual_weight),
      is_two_sided_(is_two_sided),
      slots_(SlotCount(graph)),
      peer_of_(slots_.size()),
      rank_of_(slots_.size()),
      used_(MostReached(graph) + 1),
      steps_(MostSteps(graph)) {}

size_t Reach::Bytes(const LiveGraph& graph, size_t items) {
  return SlotCount(graph) * 18 + MostReached(graph) * 72 + 2 * MostSteps(graph) * sizeof(Step) +
         std::min(items + kYardstickItems, MostReached(graph)) *
             (sizeof(Signals) + sizeof(Evidence)) +
         kMostPeers * 128;
}

// 1 for a usual weight. It levels off, since a thousand plays do not say a thousand times as much.
inline float Reach::StrengthOf(double weight) const {
  return weight == usual_weight_
             ? 1
             : std::max(1e-6F, static_cast<float>(3 / (1 + 2 * (usual_weight_ / weight))));
}

// Whether the vertex is new cannot be predicted, so nothing branches on it.
inline uint32_t Reach::SlotOf(VertexId v) {
  constexpr uint32_t kScatter = 0x9E3779B1;
  const auto mask = static_cast<uint32_t>(slots_.size() - 1);
  uint32_t slot = (v + (v >> std::countr_one(mask)) * kScatter) & mask;
  while (std::min(slots_[slot].vertex ^ v, ~slots_[slot].vertex) != 0)
    slot = (slot + kScatter) & mask;
  used_[used_count_] = slot;
  used_count_ += std::exchange(slots_[slot].vertex, v) != v ? 1 : 0;
  return slot;
}

NewVertex Reach::EdgesOf(VertexId v) const {
  NewVertex edges;
  graph_.ForSomeNeighbors(v, kMostOwnEdges,
                          [&](VertexId u, double weight) { edges.push_back({u, weight}); });
  return edges;
}

void Reach::Walk(VertexId asker, std::span<const Neighbor> edges) {
  for (size_t i = 0; i < used_count_; ++i) slots_[used_[i]] = {};
  for (size_t i = 0; i < first_of_rest_; ++i) peer_of_[used_[i]] = 0;
  used_count_ = 0;
  own_.clear();
  asker_ = asker;
  const auto take = [&](VertexId v) {
    return std::exchange(slots_[SlotOf(v)].wide, -INFINITY) == 0;
  };
  if (asker != kNoVertex) take(asker);
  for (size_t i = 0; i < edges.size(); i += 1 + edges.size() / (2 * kMostOwnEdges)) {
    const auto [v, weight] = edges[i];
    if (weight > 0 && take(v)) own_.push_back({v, StrengthOf(weight), std::max(DegreeOf(v), 1.0F)});
  }
  std::ranges::sort(own_, {}, [](const Own& own) {
    return std::pair(own.degree / (own.strength * own.strength), own.vertex);
  });
  taken_ = used_count_;
  FindPeers();
  first_of_rest_ = used_count_;
  FollowPeers();
}

// Each own edge gets a fair share of the arcs, and leaves what it does not use to the later ones.
void Reach::FindPeers() {
  peers_.assign(1, {});
  size_t peer_count = 1;
  size_t arcs_left = kMostArcsToPeers;
  for (size_t i = 0; i < own_.size(); ++i) {
    const Own& own = own_[i];
    const float rarity = 1 / std::sqrt(own.degree);
    const uint64_t column = i < kColumns ? uint64_t{1} << i : 0;
    const size_t share = std::max<size_t>(1, arcs_left / (own_.size() - i));
    const size_t taken = std::min(share, graph_.NeighborCount(own.vertex));
    arcs_left -= std::min(arcs_left, taken);
    peers_.resize(peer_count + taken + 2);
    graph_.ForSomeNeighbors(own.vertex, share, [&](VertexId v, double weight) {
      uint32_t& place = peer_of_[SlotOf(v)];
      const bool is_new = place == 0;
      place += is_new * peer_count;
      peer_count += is_new;
      Peer& peer = peers_[place];
      const float amount = own.strength * StrengthOf(weight);
      peer.shared[0] += amount * rarity;
      peer.shared[1] += amount * rarity * rarity;
      peer.shared[2] += amount;
      peer.columns |= column;
    });
  }
}

// The closest peers, as far as the arcs go.
std::vector<VertexId> Reach::ChooseSources() {
  std::vector<float> closeness(used_count_, 0);
  largest_.shared.fill(1e-30F);
  for (size_t i = asker_ == kNoVertex ? 0 : 1; i < used_count_; ++i) {
    const Peer& peer = PeerAt(used_[i]);
    closeness[i] = peer.shared[0] / std::sqrt(std::max(1.0F, DegreeOf(slots_[used_[i]].vertex)));
    for (size_t lane = 0; lane < cue::kPeerCount && i >= taken_; ++lane)
      largest_.shared[lane] = std::max(largest_.shared[lane], peer.shared[lane]);
  }
  const std::vector<uint32_t> closest = Highest(closeness, kMostPeers);
  std::vector<VertexId> vertices;
  sources_.clear();
  for (size_t i = 0, arcs = 0; i < closest.size() && arcs < kMostArcsFromPeers; ++i) {
    const Peer& peer = PeerAt(used_[closest[i]]);
    const auto [shared, rare, count] = peer.shared;
    const float degree = DegreeOf(vertices.emplace_back(slots_[used_[closest[i]]].vertex));
    const float near = closeness[closest[i]] / closeness[closest[0]];
    const float cube = near * near * near;
    const float overlap = count / std::max(count, degree + static_cast<float>(own_.size()) - count);
    const Lanes lanes = {
        shared / degree,          cube, rare / degree, shared, overlap * overlap, cube * cube,
        shared * shared / degree, 1};
    sources_.push_back({lanes, 1 / std::sqrt(degree), peer.columns, 0});
    arcs += std::min(static_cast<size_t>(degree), kMostArcsOfPeer) + 2;
  }
  return vertices;
}

void Reach::FollowPeers() {
  const std::vector<VertexId> vertices = ChooseSources();
  size_t steps = 0;
  for (size_t i = 0; i < vertices.size(); ++i) {
    if (i + 2 < vertices.size()) graph_.FetchNeighborsSoon(vertices[i + 2]);
    const float wide = sources_[i].lanes[cue::kWide];
    const float close = sources_[i].lanes[cue::kClose];
    graph_.ForSomeNeighbors(vertices[i], kMostArcsOfPeer, [&](VertexId v, double weight) {
      const Step step{SlotOf(v), StrengthOf(weight)};
      slots_[step.slot].wide += wide * step.strength;
      slots_[step.slot].close += close * step.strength;
      steps_[steps++] = step;
    });
    sources_[i].steps_end = steps;
  }
}

// A quick guess for each vertex that was reached, by which the shortlist is cut.
std::vector<float> Reach::Promises() const {
  Slot best{kNoVertex, 1e-30F, 1e-30F};
  for (const uint32_t slot : std::span(used_).first(used_count_).subspan(taken_)) {
    best.wide = std::max(best.wide, slots_[slot].wide);
    best.close = std::max(best.close, slots_[slot].close);
  }
  std::vector<float> promises(used_count_, 0);
  const float per_wide = 1 / best.wide;
  const float per_close = 0.5F / best.close;
  for (size_t i = taken_; i < used_count_; ++i) {
    const auto [v, wide, close] = slots_[used_[i]];
    promises[i] = (per_wide * wide + per_close * close) * Discount(graph_.NeighborCount(v));
  }
  for (size_t i = taken_; i < first_of_rest_ && !is_two_sided_; ++i)
    promises[i] += PeerAt(used_[i]).shared[0] / largest_.shared[0];

  return promises;
}

// Asking whether one is offered costs more than ranking it, so only the best are asked.
void Reach::ChooseItems(size_t count, absl::FunctionRef<bool(VertexId)> offers) {
  const std::vector<float> promises = Promises();
  evidence_.clear();
  for (size_t asked = 0, wanted = std::max(count, kYardstickItems); count > 0; wanted *= 4) {
    const std::vector<uint32_t> highest = Highest(promises, wanted);
    for (; asked < highest.size() && (count > 0 || asked < kYardstickItems); ++asked) {
      const uint32_t slot = used_[highest[asked]];
      const bool is_offered = count > 0 && offers(slots_[slot].vertex);
      if (is_offered || asked < kYardstickItems) evidence_.push_back({slot, is_offered});
      count -= is_offered ? 1 : 0;
    }
    if (highest.size() < wanted) break;
  }
}

void Reach::GatherEvidence() {
  for (size_t i = 0; i < evidence_.size(); ++i)
    rank_of_[evidence_[i].slot] = static_cast<uint16_t>(i + 1);
  std::array<Step, kMostArcsOfPeer + 3> hits;
  size_t next = 0;
  for (const Source& source : sources_) {
    size_t count = 0;
    for (; next < source.steps_end; ++next) {
      hits[count] = {rank_of_[steps_[next].slot], steps_[next].strength};
      count += hits[count].slot != 0 ? 1 : 0;
    }
    for (const auto [rank, strength] : std::span(hits).first(count)) {
      Lanes walks = evidence_[rank - 1].walks;
      for (size_t lane = 0; lane < walks.size(); ++lane)
        walks[lane] += strength * source.lanes[lane];
      evidence_[rank - 1].walks = walks;
    }
    for (uint64_t bits = source.columns; bits != 0; bits &= bits - 1) {
      for (const auto [rank, strength] : std::span(hits).first(count))
        evidence_[rank - 1].together[std::countr_zero(bits)] += strength * source.share;
    }
  }
  for (const Evidence& item : evidence_) rank_of_[item.slot] = 0;
}

Shortlist Reach::Best(size_t count, absl::FunctionRef<bool(VertexId)> offers) {
  ChooseItems(count, offers);
  GatherEvidence();
  largest_walks_.fill(1e-30F);
  for (const Evidence& item :
       std::span(evidence_).first(std::min(kYardstickItems, evidence_.size()))) {
    for (size_t lane = 0; lane < cue::kWalkCount; ++lane)
      largest_walks_[lane] = std::max(largest_walks_[lane], item.walks[lane]);
  }
  std::erase_if(evidence_, std::not_fn(&Evidence::is_offered));

  Shortlist list;
  float own_degree = 0;
  for (const Own& own : own_) {
    if (list.own.size() < kColumns) list.own.push_back(own.vertex);
    own_degree += RoughLog(own.degree + 0.5F) / static_cast<float>(own_.size());
  }
  list.signals.reserve(evidence_.size());
  for (const Evidence& item : evidence_) {
    list.items.push_back(slots_[item.slot].vertex);
    list.signals.emplace_back(SignalsOf(item))[cue::kOwnDegree] = own_degree;
  }
  return list;
}

Signals Reach::SignalsOf(const Evidence& evidence) const {
  const auto& [slot, is_offered, walks, together] = evidence;
  Signals signals;
  signals.fill(1);
  for (size_t lane = 0; lane < cue::kWalkCount; ++lane)
    signals[lane] = walks[lane] / largest_walks_[lane] + 0.01F;
  for (size_t lane = 0; lane < cue::kPeerCount; ++lane)
    signals[cue::kShared + lane] = PeerAt(slot).shared[lane] / largest_.shared[lane] + 0.01F;
  const float degree = DegreeOf(slots_[slot].vertex);
  float likest = 0;
  float likeness = 0;
  float follows = 0;
  for (size_t i = 0; i < std::min(own_.size(), kColumns); ++i) {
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
  const Evidence& evidence = evidence_[item];
  std::vector<float> parts;
  for (size_t i = 0; i < std::min(own_.size(), kColumns); ++i) {
    const float amount =
        evidence.together[i] + static_cast<float>(PeerAt(evidence.slot).columns >> i & 1);
    parts.push_back(own_[i].strength * amount / std::sqrt(own_[i].degree));
  }
  std::vector<VertexId> reasons = Highest(parts, kMostReasons);
  for (VertexId& reason : reasons) reason = own_[reason].vertex;
  return reasons;
}

}  // namespace schurvec
