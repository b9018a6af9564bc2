// The row of a vertex is
//
//     scale * its original arcs + the sum over its links of the link's scale * its bundle
//
// less the vertices that are gone. Links form a chain from the newest, and Row() adds them up from
// the oldest. Flatten() replaces a chain by its sum.

#include "core/coarsen/shrinking_graph.h"

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <ranges>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/prefetch.h"
#include "core/base/spare_pages.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec {
namespace {

constexpr double kLeastWeight = std::numeric_limits<double>::min();

// Where each run of `rows` starts, and then their count. Long rows often lie together, so a run is
// limited in arcs too.
std::vector<size_t> CutIntoPieces(const Adjacency& base, std::span<const VertexId> rows) {
  constexpr size_t kPieceRows = 128;
  constexpr size_t kPieceArcs = 2048;
  std::vector<size_t> cuts = {0};
  size_t arcs = 0;
  for (size_t end = 1; end <= rows.size(); ++end) {
    arcs += base.NeighborCount(rows[end - 1]);
    if (end < rows.size() && end - cuts.back() < kPieceRows && arcs < kPieceArcs) continue;
    cuts.push_back(end);
    arcs = 0;
  }
  return cuts;
}

}  // namespace

ShrinkingGraph::ShrinkingGraph(const Adjacency& base, double scale)
    : base_(base),
      scale_(scale),
      vertices_(base.vertex_count()),
      present_(DivideRoundingUp(base.vertex_count(), 64), ~uint64_t{0}),
      vertex_count_(base.vertex_count()) {
  for (VertexId v = 0; v < vertex_count_; ++v) {
    vertices_[v] = {0, kThenBase, static_cast<uint32_t>(base.NeighborCount(v))};
  }
  links_.reserve(2 * base.arc_count() + 2);
  links_.resize(kThenNothing + 1, Link{});
}

// A graph that has grown this much is of no use, however much memory there is.
size_t ShrinkingGraph::MaxEdges() const {
  return std::max(size_t{1} << 28, 16 * base_.edge_count());
}

// Those among the remaining members of the largest clique.
size_t ShrinkingGraph::LeastEdges() const {
  const auto members = static_cast<size_t>(std::ranges::count_if(
      largest_clique_, [&](const Neighbor& u) { return Contains(u.vertex); }));
  return members * (members - 1) / 2;
}

absl::Status ShrinkingGraph::CheckRoom(size_t edges, size_t other_bytes,
                                       const Execution& execution) const {
  SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
  edges = std::max(edges, LeastEdges());
  if (edges > MaxEdges()) {
    return TooLargeError(absl::StrCat("the coarse graph would have at least ", FormatCount(edges),
                                      " edges and the limit is ", FormatCount(MaxEdges()), "; ",
                                      kCoarsenLessAdvice));
  }
  const size_t held = BytesOf(vertices_) + BytesOf(links_) + bundle_entries_ * sizeof(Neighbor);
  const size_t result = 2 * edges * (sizeof(VertexId) + sizeof(double));
  return execution.CheckFits(static_cast<double>(held + result + other_bytes), "coarsening",
                             kCoarsenLessAdvice);
}

void ShrinkingGraph::Remove(VertexId v) {
  present_[v / 64] &= ~(uint64_t{1} << (v % 64));
  --vertex_count_;
  if (long_rows_.empty()) return;
  if (const auto row = long_rows_.extract(v)) bundle_entries_ -= row.mapped().size();
}

std::span<Neighbor> ShrinkingGraph::NewBundle(size_t size) {
  if (bundle_pages_.empty() ||
      bundle_pages_.back().size() + size > bundle_pages_.back().capacity()) {
    const size_t page = bundle_pages_.empty() ? size_t{1} << 12 : size_t{1} << 18;
    bundle_pages_.emplace_back().reserve(std::max(size, page));
  }
  Array<Neighbor>& page = bundle_pages_.back();
  page.resize(page.size() + size);
  bundle_entries_ += size;
  return std::span(page).last(size);
}

void ShrinkingGraph::AddClique(Bundle factor) {
  for (const auto [u, scale] : factor) AddToRow(u, factor, scale);
  if (factor.size() > largest_clique_.size()) largest_clique_ = factor;
}

ShrinkingGraph::Bundle ShrinkingGraph::Row(VertexId v, RowBuffer& buffer) const {
  size_t entries = 0;
  uint32_t next = vertices_[v].newest_link;
  buffer.links_.clear();
  for (; next > kThenNothing; next = links_[next].older) {
    FetchSoon(links_[next].entries);
    buffer.links_.push_back(next);
    entries += links_[next].size;
  }
  if (next == kThenBase) entries += base_.NeighborCount(v);
  buffer.entries_read_ = entries;
  const size_t room = std::min(entries, vertex_count_) + 1;
  if (buffer.row_.size() < room) buffer.row_.resize(2 * room);

  Neighbor* const row = buffer.row_.data();
  uint32_t size = 0;
  if (next == kThenBase) {
    base_.ForEachNeighbor(v, [&](VertexId u, double weight) {
      row[size] = {u, scale_ * weight};
      size += static_cast<uint32_t>(Contains(u) & (row[size].weight >= kLeastWeight));
    });
  }
  if (buffer.links_.empty()) return {row, size};

  uint32_t* const places = buffer.places_.data();
  for (uint32_t i = 0; i < size; ++i) places[row[i].vertex] = i;
  for (const uint32_t index : std::views::reverse(buffer.links_)) {
    const Link link = links_[index];
    for (const auto [u, share] : Bundle(link.entries, link.size)) {
      const double weight = link.scale * share;
      if (u == v || !Contains(u) || weight < kLeastWeight) continue;
      if (places[u] < size && row[places[u]].vertex == u) {
        row[places[u]].weight += weight;
      } else {
        places[u] = size;
        row[size++] = {u, weight};
      }
    }
  }
  return {row, size};
}

void ShrinkingGraph::Flatten(VertexId v, Bundle row) {
  constexpr size_t kLongRow = 48;
  vertices_[v].newest_link = kThenNothing;
  if (row.size() < kLongRow) {
    const std::span<Neighbor> bundle = NewBundle(row.size());
    std::ranges::copy(row, bundle.begin());
    AddToRow(v, bundle, 1);
  } else {
    std::vector<Neighbor>& stored = long_rows_[v];
    bundle_entries_ += row.size() - stored.size();
    stored.assign(row.begin(), row.end());
    AddToRow(v, stored, 1);
  }
}

void ShrinkingGraph::Prefetch(std::span<const VertexId> batch) const {
  for (const VertexId v : batch) {
    FetchSoon(&vertices_[v]);
    FetchSoon(&base_.offsets[v]);
  }
  std::array<uint32_t, kPrefetchBatch> chains;
  size_t count = 0;
  for (const VertexId v : batch) {
    FetchSoon(base_.targets.data() + base_.offsets[v]);
    if (!base_.weights.empty()) FetchSoon(base_.weights.data() + base_.offsets[v]);
    chains[count] = vertices_[v].newest_link;
    FetchSoon(&links_[chains[count]]);
    count += static_cast<size_t>(chains[count] > kThenNothing);
  }
  while (count > 2) {
    for (size_t i = 0, live = std::exchange(count, 0); i < live; ++i) {
      const Link& link = links_[chains[i]];
      FetchSoon(link.entries);
      FetchSoon(link.entries + link.size - 1);
      FetchSoon(&links_[link.older]);
      chains[count] = link.older;
      count += static_cast<size_t>(link.older > kThenNothing);
    }
  }
}

void ShrinkingGraph::PrefetchNeighbors(std::span<const VertexId> batch) const {
  constexpr size_t kEach = 4;  // Always as many, so that the processor can predict the loop.
  for (const VertexId v : batch) {
    const std::span<const VertexId> targets = base_.Targets(v);
    if (targets.empty()) continue;
    for (size_t i = 0; i < kEach; ++i) {
      FetchSoon(&vertices_[targets[std::min(i, targets.size() - 1)]]);
    }
  }
}

absl::StatusOr<SlackGraph> ShrinkingGraph::Remainder(size_t other_bytes,
                                                     const Execution& execution) const {
  SCHURVEC_RETURN_IF_ERROR(CheckRoom(0, other_bytes, execution));
  SlackGraph result;
  Array<VertexId> new_ids(id_limit());
  result.origins.reserve(vertex_count_);
  result.slack.reserve(vertex_count_);
  for (VertexId v = 0; v < id_limit(); ++v) {
    if (!Contains(v)) continue;
    new_ids[v] = static_cast<VertexId>(result.origins.size());
    result.origins.push_back(v);
    result.slack.push_back(vertices_[v].slack);
  }

  size_t most_arcs = base_.arc_count();
  for (const Link& link : links_) most_arcs += link.size;
  most_arcs = std::min({most_arcs, vertex_count_ * vertex_count_, 2 * MaxEdges() + 1});
  Adjacency& rows = result.adjacency;
  rows.offsets.resize(vertex_count_ + 1);
  rows.targets.reserve(most_arcs);
  rows.weights.reserve(most_arcs);

  // A row's length is only known once it is assembled, so each wave of pieces goes through
  // buffers that stay in cache, and is then copied into place.
  const std::vector<size_t> all_cuts = CutIntoPieces(base_, result.origins);
  std::vector<Array<Neighbor>> pieces(32 * execution.threads());
  std::vector<std::optional<RowBuffer>> buffers(execution.threads());
  for (size_t done = 0; done + 1 < all_cuts.size(); done += pieces.size()) {
    const std::span<const size_t> cuts = std::span(all_cuts).subspan(done);
    const size_t piece_count = std::min(pieces.size(), cuts.size() - 1);
    const size_t first = cuts.front();
    const size_t last = cuts[piece_count];
    SCHURVEC_RETURN_IF_ERROR(
        execution.TryParallelFor(piece_count, [&](size_t piece, size_t worker) {
          if (!buffers[worker]) buffers[worker].emplace(id_limit());
          Array<Neighbor> arcs = std::move(pieces[piece]);
          arcs.clear();
          for (size_t i = cuts[piece], end = cuts[piece + 1]; i < end; ++i) {
            if ((i - cuts[piece]) % kPrefetchBatch == 0) {
              Prefetch(std::span(result.origins).subspan(i, std::min(kPrefetchBatch, end - i)));
            }
            const Bundle row = Row(result.origins[i], *buffers[worker]);
            arcs.insert(arcs.end(), row.begin(), row.end());
            rows.offsets[i + 1] = row.size();
          }
          pieces[piece] = std::move(arcs);
          return absl::OkStatus();
        }));

    for (size_t i = first; i < last; ++i) rows.offsets[i + 1] += rows.offsets[i];
    SCHURVEC_RETURN_IF_ERROR(CheckRoom(rows.offsets[last] / 2, other_bytes, execution));
    rows.targets.resize(rows.offsets[last]);
    rows.weights.resize(rows.offsets[last]);
    execution.ParallelFor(piece_count, [&](size_t piece, size_t /*worker*/) {
      uint64_t arc = rows.offsets[cuts[piece]];
      for (const auto [u, weight] : pieces[piece]) {
        rows.targets[arc] = new_ids[u];
        rows.weights[arc++] = weight;
      }
    });
  }
  ReleaseSpareCapacity(rows.targets);
  ReleaseSpareCapacity(rows.weights);
  return result;
}

}  // namespace schurvec
