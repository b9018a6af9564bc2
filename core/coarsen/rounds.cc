// Each round removes every vertex whose (degree, hash) is within a limit and below those of all its
// neighbours. No two of them are adjacent, so each other row can add up its own changes:
//
//     w[v, u] += w[v, x] w[x, u] / pivot[x]        slack[v] += w[v, x] slack[x] / pivot[x]
//
// Only the short rows, which may yet be removed, are followed in this way. What remains of the
// graph is added up once, at the end, from the stars of the removed vertices.

#include "core/coarsen/rounds.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <ranges>
#include <utility>
#include <vector>

#include "core/base/prefetch.h"
#include "core/base/status.h"

namespace schurvec {
namespace {

constexpr VertexId kBlockVertices = 1024;  // Whole words of a bit set, so no two tasks share one.
constexpr uint32_t kFirstMaxDegree = 3;
constexpr uint32_t kLastMaxDegree = 11;
constexpr size_t kLargestPage = size_t{1} << 17;  // In entries.

// A round that removes less than one in this many of the followed rows is the last.
constexpr size_t kLeastYield = 16;

// The degree, and then some bits of the name's hash.
using Rank = uint16_t;
constexpr int kHashBits = 11;
constexpr Rank kHashMask = (1 << kHashBits) - 1;
constexpr Rank kNeverRemoved = 0xFFFF;
static_assert(kLongestFollowedRow < kNeverRemoved >> kHashBits);

struct Head {
  VertexId vertex;
  uint32_t size;
  double slack;
};

struct Rows {
  Array<Head> heads;
  Array<Neighbor> arcs;  // End to end.
};

// What happened in a round. Of the pairs that were joined, some were not yet.
struct Tally {
  size_t followed = 0;
  size_t removed = 0;
  size_t pairs = 0;
  size_t new_pairs = 0;
};

// The vertices that one block lost in one round. Each is a *star*: itself and its pivot, its degree
// and slack / pivot, and then each neighbour and its weight / pivot.
struct Stars {
  static constexpr size_t kHeader = 2;

  std::span<Neighbor> entries;
  size_t count = 0;
};

struct StarPlace {
  const Neighbor* degree;
};

// A range of vertices, which is one task.
struct Block {
  Rows rows;  // The followed ones.
  Stars newest;
  Tally tally;
};

// `star` points to the degree.
std::span<const Neighbor> StepsOf(const Neighbor* star) { return {star + 1, star->vertex}; }

// Unlike assign(), this copies in bulk whatever the allocator.
template <typename T>
void Assign(const T* begin, const T* end, Array<T>& array) {
  array.resize(end - begin);
  std::copy(begin, end, array.data());
}

// A removal spares the solver a row and its arcs, which must outweigh the new arcs.
uint32_t NextMaxDegree(uint32_t max_degree, const Tally& tally) {
  constexpr double kArcsPerRow = 10;
  const double new_share =
      static_cast<double>(tally.new_pairs) / static_cast<double>(tally.pairs + 1);
  const double next = max_degree + 2;
  const bool pays = kArcsPerRow + 2 * next >= new_share * next * (next - 1);
  return pays && next <= kLastMaxDegree ? max_degree + 2 : max_degree;
}

class Rounds {
 public:
  Rounds(ShrinkingGraph& graph, const Execution& execution)
      : graph_(graph),
        execution_(execution),
        blocks_(DivideRoundingUp(graph.id_limit(), kBlockVertices)),
        ranks_(graph.id_limit(), 0),
        star_of_(graph.id_limit()),
        removed_(DivideRoundingUp(graph.id_limit(), 64), 0),
        scratch_(execution.threads()),
        pages_(execution.threads()) {}

  absl::StatusOr<CoarseGraph> Run(const RoundsPlan& plan, const VertexNames& names) && {
    for (const VertexId v : plan.keep) ranks_[v] = kNeverRemoved;
    CoarseGraph result;
    SCHURVEC_RETURN_IF_ERROR(execution_.TryParallelFor(blocks_.size(), [&](size_t block, size_t) {
      for (const VertexId v : VerticesOf(block)) {
        if (ranks_[v] == kNeverRemoved) continue;
        ranks_[v] = static_cast<Rank>(names.Hash(v));
        SetDegree(v, graph_.Contains(v) ? graph_.degree_bound(v) : kAnyDegree);
      }
      return absl::OkStatus();
    }));
    size_t left = graph_.vertex_count();
    uint32_t max_degree = kFirstMaxDegree;
    bool more = true;
    for (uint32_t round = 0; more && left > plan.few_enough; ++round) {
      SCHURVEC_ASSIGN_OR_RETURN(const Tally tally, RunRound(round, max_degree));
      left -= tally.removed;
      result.max_degree = std::exchange(max_degree, NextMaxDegree(max_degree, tally));
      more = max_degree > result.max_degree || kLeastYield * tally.removed > tally.followed;
      execution_.Report(Stage::kCoarsen, 0.7 - 2.1 / (round + 4));
    }
    scratch_.clear();
    blocks_.clear();
    Release(star_of_);
    Release(ranks_);
    if (plan.records) result.eliminated = Record();
    ShrinkGraph();
    SCHURVEC_ASSIGN_OR_RETURN(result.kept,
                              graph_.Remainder(result.bytes() + StarBytes(), execution_));
    return result;
  }

 private:
  struct Scratch {
    Array<uint8_t> places;  // Where each vertex is in the row at hand. Stale values do no harm.
    Rows first_rows;
    Rows next_rows;
    Array<VertexId> centers;
    std::vector<const Neighbor*> stars;
  };

  bool IsRemoved(VertexId v) const { return (removed_[v / 64] >> (v % 64) & 1) != 0; }

  void SetDegree(VertexId v, size_t degree) {
    ranks_[v] = degree > kLongestFollowedRow
                    ? kNeverRemoved
                    : static_cast<Rank>(degree << kHashBits | (ranks_[v] & kHashMask));
  }

  std::ranges::iota_view<VertexId, VertexId> VerticesOf(size_t block) const {
    const size_t end = std::min<size_t>(graph_.id_limit(), (block + 1) * kBlockVertices);
    return std::views::iota(static_cast<VertexId>(block * kBlockVertices),
                            static_cast<VertexId>(end));
  }

  // Most of these go in the first round, so until then they are not worth the memory.
  void LoadFirstRows(size_t block, Rows& first) const {
    first.heads.resize(kBlockVertices);
    first.arcs.resize(kBlockVertices * kLongestFollowedRow);
    Head* head = first.heads.data();
    Neighbor* arc = first.arcs.data();
    for (const VertexId v : VerticesOf(block)) {
      if (ranks_[v] == kNeverRemoved || IsRemoved(v)) continue;
      *head++ = {v, static_cast<uint32_t>(ranks_[v] >> kHashBits), graph_.slack(v)};
      graph_.ForEachBaseNeighbor(v, [&](VertexId u, double weight) { *arc++ = {u, weight}; });
    }
    first.heads.resize(head - first.heads.data());
    first.arcs.resize(arc - first.arcs.data());
  }

  absl::Status ForEachBlock(uint32_t round,
                            absl::FunctionRef<void(const Rows&, Block&, size_t worker)> visit) {
    return execution_.TryParallelFor(blocks_.size(), [&](size_t block, size_t worker) {
      Rows& first_rows = scratch_[worker].first_rows;
      if (round == 0) LoadFirstRows(block, first_rows);
      visit(round == 0 ? first_rows : blocks_[block].rows, blocks_[block], worker);
      return absl::OkStatus();
    });
  }

  absl::StatusOr<Tally> RunRound(uint32_t round, uint32_t max_degree) {
    SCHURVEC_RETURN_IF_ERROR(
        ForEachBlock(round, std::bind_front(&Rounds::Choose, this, max_degree)));
    SCHURVEC_RETURN_IF_ERROR(ForEachBlock(round, std::bind_front(&Rounds::Update, this)));
    Tally total;
    size_t bytes = StarBytes();
    for (const Block& block : blocks_) {
      if (block.newest.count > 0) stars_.push_back(block.newest);
      total.followed += block.tally.followed;
      total.removed += block.tally.removed;
      total.pairs += block.tally.pairs;
      total.new_pairs += block.tally.new_pairs;
      bytes += BytesOf(block.rows.arcs);
    }
    SCHURVEC_RETURN_IF_ERROR(graph_.CheckRoom(0, bytes, execution_));
    return total;
  }

  size_t StarBytes() const {
    size_t bytes = 0;
    for (const Array<Neighbor>& page : std::views::join(pages_)) bytes += BytesOf(page);
    return bytes;
  }

  // Pages are as large as the graph warrants, since small ones take far longer to fault in.
  Array<Neighbor>& PageWithRoom(size_t entries, size_t worker) {
    std::vector<Array<Neighbor>>& pages = pages_[worker];
    if (pages.empty() || pages.back().size() + entries > pages.back().capacity()) {
      const size_t usual = std::min(kLargestPage, graph_.base_arc_count() / pages_.size() / 4);
      pages.emplace_back().reserve(std::max(entries, usual));
    }
    return pages.back();
  }

  void Choose(uint32_t max_degree, const Rows& rows, Block& block, size_t worker) {
    Array<Neighbor>& page =
        PageWithRoom(Stars::kHeader * rows.heads.size() + rows.arcs.size(), worker);
    const size_t first = page.size();
    block.tally = {.followed = rows.heads.size()};
    const Neighbor* next = rows.arcs.data();
    for (const auto [v, size, slack] : rows.heads) {
      const std::span<const Neighbor> arcs(std::exchange(next, next + size), size);
      if (size > max_degree) continue;
      const auto order = [&](VertexId u) { return uint64_t{ranks_[u]} << 32 | u; };
      uint64_t least = order(v);
      double pivot = slack;
      for (const auto [u, weight] : arcs) {
        least = std::min(least, order(u));
        pivot += weight;
      }
      if (least < order(v)) continue;

      ++block.tally.removed;
      removed_[v / 64] |= uint64_t{1} << (v % 64);
      const double inverse = std::isnormal(pivot) ? 1 / pivot : 0;
      page.push_back({v, pivot});
      page.push_back({size, slack * inverse});
      star_of_[v] = {&page.back()};
      for (const auto [u, weight] : arcs) page.push_back({u, weight * inverse});
    }
    block.newest = {std::span(page).subspan(first), block.tally.removed};
  }

  // The star of each arc's removed end, in order. Each is two cache misses away, and loops of their
  // own let those overlap.
  void FindStars(const Rows& rows, Scratch& scratch) const {
    scratch.centers.resize(rows.arcs.size() + 1);
    size_t count = 0;
    for (const Neighbor& arc : rows.arcs) {
      scratch.centers[count] = arc.vertex;
      count += static_cast<size_t>(IsRemoved(arc.vertex));
    }
    scratch.stars.resize(count);
    for (size_t i = 0; i < count; ++i) {
      scratch.stars[i] = star_of_[scratch.centers[i]].degree;
      FetchSoon(scratch.stars[i]);
      FetchSoon(scratch.stars[i] + 3);
    }
  }

  // `rows` may be those of `block`.
  void Update(const Rows& rows, Block& block, size_t worker) {
    Scratch& scratch = scratch_[worker];
    Rows& updated = scratch.next_rows;
    if (scratch.places.empty()) {
      scratch.places.assign(graph_.id_limit(), 0);
      updated.heads.resize(kBlockVertices);
      updated.arcs.assign((kBlockVertices + 1) * kLongestFollowedRow + 256, Neighbor{kNoVertex, 0});
    }
    FindStars(rows, scratch);
    const Neighbor* next = rows.arcs.data();
    const Neighbor* const* stars = scratch.stars.data();
    Neighbor* out = updated.arcs.data();
    Head* head = updated.heads.data();
    for (Head row : rows.heads) {
      const std::span<const Neighbor> arcs(std::exchange(next, next + row.size), row.size);
      if (IsRemoved(row.vertex)) continue;
      std::array<double, kLongestFollowedRow + 1> star_weights;
      size_t star_count = 0;
      row.size = 0;
      for (const Neighbor& arc : arcs) {
        const bool removed = IsRemoved(arc.vertex);
        out[row.size] = arc;
        star_weights[star_count] = arc.weight;
        row.size += static_cast<uint32_t>(!removed);
        star_count += static_cast<size_t>(removed);
      }
      if (star_count > 0) {
        AddStars(std::exchange(stars, stars + star_count), {star_weights.data(), star_count}, row,
                 out, scratch.places.data(), block.tally);
        SetDegree(row.vertex, row.size);
        if (row.size > kLongestFollowedRow) continue;
      }
      *head++ = row;
      out += row.size;
    }
    Assign(updated.heads.data(), head, block.rows.heads);
    Assign(updated.arcs.data(), out, block.rows.arcs);
  }

  // Gives up on a row that grows too long. Whether an arc is new cannot be predicted, so that takes
  // no branch.
  static void AddStars(const Neighbor* const* stars, std::span<const double> weights, Head& row,
                       Neighbor* arcs, uint8_t* places, Tally& tally) {
    uint32_t size = row.size;
    for (uint32_t i = 0; i < size; ++i) places[arcs[i].vertex] = static_cast<uint8_t>(i);
    for (size_t i = 0; i < weights.size() && size <= kLongestFollowedRow; ++i) {
      row.slack += weights[i] * stars[i]->weight;
      tally.pairs += StepsOf(stars[i]).size() - 1;
      for (const auto [u, step] : StepsOf(stars[i])) {
        const uint32_t old_place = places[u];
        const bool known = (old_place < size) & (arcs[old_place].vertex == u);
        const uint32_t place = known ? old_place : size;
        arcs[size] = {u, 0};
        arcs[place].weight += weights[i] * step;
        places[u] = static_cast<uint8_t>(place);
        size += static_cast<uint32_t>(!known & (u != row.vertex));
      }
    }
    tally.new_pairs += size - std::exchange(row.size, size);
  }

  EliminationRecord Record() const {
    struct Place {
      size_t star = 0;
      size_t arc = 0;
    };
    std::vector<Place> places(1);
    for (const auto& [entries, count] : stars_) {
      const auto [star, arc] = places.back();
      places.push_back({star + count, arc + entries.size() - Stars::kHeader * count});
    }
    const auto [count, arcs] = places.back();
    EliminationRecord record{
        Array<VertexId>(count),
        Array<double>(count),
        {Array<uint64_t>(count + 1), Array<VertexId>(arcs), Array<double>(arcs)}};
    record.steps.offsets[0] = 0;
    execution_.ParallelFor(stars_.size(), [&](size_t task, size_t /*worker*/) {
      const Neighbor* entry = stars_[task].entries.data();
      for (auto [star, arc] = places[task]; star < places[task + 1].star; ++star) {
        record.vertices[star] = entry->vertex;
        record.pivots[star] = entry->weight;
        for (const auto [u, step] : StepsOf(entry + 1)) {
          record.steps.targets[arc] = u;
          record.steps.weights[arc++] = step;
        }
        record.steps.offsets[star + 1] = arc;
        entry += Stars::kHeader + entry[1].vertex;
      }
    });
    return record;
  }

  // Overwrites each star by what it leaves behind: the number of its neighbours that remain and its
  // slack, and then each of those and its weight, with all numbers over the root of the pivot.
  void TurnIntoFactors(Stars& stars) const {
    const Neighbor* entry = stars.entries.data();
    Neighbor* out = stars.entries.data();
    for (size_t i = 0; i < stars.count; ++i) {
      const double root = std::sqrt(entry->weight);
      const double slack = entry[1].weight * root;
      const std::span<const Neighbor> steps = StepsOf(entry + 1);
      entry += Stars::kHeader + steps.size();
      uint32_t left = 0;
      for (const auto [u, step] : steps) {
        out[1 + left] = {u, step * root};
        left += static_cast<uint32_t>(!IsRemoved(u));
      }
      *out = {left, slack};
      out += left > 0 ? 1 + left : 0;
    }
    stars.entries = {stars.entries.data(), out};
  }

  // Gives the vertices that remain their slack and their cliques, which stay in the pages.
  void ShrinkGraph() {
    execution_.ParallelFor(stars_.size(),
                           [&](size_t task, size_t /*worker*/) { TurnIntoFactors(stars_[task]); });
    for (VertexId v = 0; v < graph_.id_limit(); ++v) {
      if (IsRemoved(v)) graph_.Remove(v);
    }
    for (const Stars& stars : stars_) {
      for (const Neighbor& entry : stars.entries)
        FetchSoon<Reuse::kLater>(&graph_.slack(entry.vertex));
      for (size_t i = 0; i < stars.entries.size(); i += 1 + stars.entries[i].vertex) {
        const std::span<const Neighbor> factor = StepsOf(&stars.entries[i]);
        for (const auto [u, share] : factor) graph_.slack(u) += share * stars.entries[i].weight;
        if (factor.size() > 1) graph_.AddClique(factor);
      }
    }
  }

  ShrinkingGraph& graph_;
  const Execution& execution_;
  std::vector<Block> blocks_;
  Array<Rank> ranks_;
  Array<StarPlace> star_of_;  // For a removed vertex.
  Array<uint64_t> removed_;
  std::vector<Stars> stars_;                         // In order of removal.
  std::vector<Scratch> scratch_;                     // For each thread.
  std::vector<std::vector<Array<Neighbor>>> pages_;  // Where each thread puts its stars.
};

}  // namespace

absl::StatusOr<CoarseGraph> EliminateInRounds(const RoundsPlan& plan, ShrinkingGraph graph,
                                              const VertexNames& names,
                                              const Execution& execution) {
  return Rounds(graph, execution).Run(plan, names);
}

}  // namespace schurvec
