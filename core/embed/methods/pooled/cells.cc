// Seeds are drawn by how often walks from the terminals visit them. Cells grow from all seeds at
// once, and then the other vertices choose again a few times. A vertex joins the cell with the most
//
//     edge weight to it / (its visits / the mean + 1/2)
//
// which is label propagation that holds back the crowded cells.

#include "core/embed/methods/pooled/cells.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/base/random.h"
#include "core/base/status.h"

namespace schurvec::pooled {
namespace {

constexpr int kRegroupingRounds = 3;
constexpr size_t kBatches =
    8;  // Of a round. Neighbours that all moved at once would swap for ever.

// Where walks from the terminals are after at most one step. Longer walks choose no better.
Array<double> Visits(const WalkGraph& graph) {
  Array<double> visits(graph.size(), 0);
  for (const VertexId t : graph.terminals) {
    if (graph.pivots[t] == 0) continue;
    const double inverse = 1 / graph.pivots[t];
    visits[t] += graph.slack[t] * inverse;
    graph.adjacency.ForEachNeighbor(
        t, [&](VertexId u, double weight) { visits[u] += weight * inverse; });
  }
  return visits;
}

// A sample by visits without replacement: each vertex waits for an exponential time at the rate of
// its visits, and the first to arrive are taken. They are in that order, so no panel is special.
std::vector<VertexId> DrawSeeds(const WalkGraph& graph, const Array<double>& visits, size_t most,
                                const Execution& execution) {
  Array<std::pair<double, VertexId>> arrivals(graph.size());
  execution.ParallelRanges(graph.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    for (auto v = static_cast<VertexId>(begin); v < end; ++v) {
      Random random(graph.input.pipeline.embed.seed, ~graph.name_hashes[v]);
      arrivals[v] = {-std::log(random.Uniform()) / (visits[v] + 1e-30), v};
    }
  });
  std::erase_if(arrivals, [&](const auto& arrival) {
    return graph.adjacency.NeighborCount(arrival.second) == 0;
  });
  std::vector<VertexId> seeds(std::min(most, arrivals.size()));
  std::ranges::partial_sort(arrivals, arrivals.begin() + std::ssize(seeds));
  for (size_t i = 0; i < seeds.size(); ++i) seeds[i] = arrivals[i].second;
  return seeds;
}

// Moves vertices into cells, a batch at a time. The vertices of a batch do not see each other's
// moves, so the number of threads changes nothing.
class Grower {
 public:
  // Without `visits`, all cells have the same appeal.
  Grower(const Adjacency& graph, std::span<const double> visits, Cells& cells,
         const Execution& execution)
      : graph_(graph),
        visits_(visits),
        cells_(cells),
        execution_(execution),
        loads_(cells.count),
        appeals_(cells.count + 1),
        pulls_(execution.threads()) {
    for (VertexId v = 0; v < visits.size(); ++v) {
      if (cells.of_vertex[v] != kNoCell) loads_[cells.of_vertex[v]] += visits[v];
    }
  }

  // Breadth-first from the vertices that have a cell, until their components are covered.
  // Each level asks all that are outside, or only the border if that has far fewer arcs to read,
  // as in Beamer, Asanovic and Patterson's direction-optimising search (SC 2012).
  absl::Status Cover() {
    const auto has_cell = [&](VertexId v) { return cells_.of_vertex[v] != kNoCell; };
    std::vector<VertexId> joined;
    std::vector<VertexId> outside;
    for (VertexId v = 0; v < graph_.vertex_count(); ++v)
      (has_cell(v) ? joined : outside).push_back(v);
    std::vector<bool> queued(graph_.vertex_count());
    for (size_t arcs_outside = graph_.arc_count(); !joined.empty();) {
      size_t new_arcs = 0;
      for (const VertexId v : joined) new_arcs += graph_.NeighborCount(v);
      arcs_outside -= new_arcs;
      if (4 * new_arcs > arcs_outside) {
        std::erase_if(outside, has_cell);
        joined = outside;
      } else {
        joined = BorderOf(joined, queued);
      }
      SCHURVEC_RETURN_IF_ERROR(Move(joined));
      std::erase_if(joined, std::not_fn(has_cell));
    }
    return absl::OkStatus();
  }

  // Each of `vertices` joins the cell with the greatest edge weight to it, times its appeal.
  absl::Status Move(std::span<const VertexId> vertices) {
    UpdateAppeals();
    choices_.resize(vertices.size());
    constexpr size_t kPerTask = 256;
    SCHURVEC_RETURN_IF_ERROR(execution_.TryParallelFor(
        DivideRoundingUp(vertices.size(), kPerTask), [&](size_t task, size_t worker) {
          pulls_[worker].resize(cells_.count + 1, 0);
          for (size_t i = task * kPerTask; i < std::min(vertices.size(), (task + 1) * kPerTask);
               ++i) {
            FetchAhead(graph_, vertices, i);
            choices_[i] = Choose(vertices[i], pulls_[worker].data());
          }
          return absl::OkStatus();
        }));
    for (size_t i = 0; i < vertices.size(); ++i) {
      const CellId before = std::exchange(cells_.of_vertex[vertices[i]], choices_[i]);
      if (visits_.empty() || before == choices_[i]) continue;
      if (before != kNoCell) loads_[before] -= visits_[vertices[i]];
      if (choices_[i] != kNoCell) loads_[choices_[i]] += visits_[vertices[i]];
    }
    return absl::OkStatus();
  }

 private:
  // The neighbours of `inside` that have no cell and were not yet `queued`.
  std::vector<VertexId> BorderOf(std::span<const VertexId> inside,
                                 std::vector<bool>& queued) const {
    std::vector<VertexId> border;
    for (const VertexId v : inside) {
      for (const VertexId u : graph_.Targets(v)) {
        if (queued[u] || cells_.of_vertex[u] != kNoCell) continue;
        queued[u] = true;
        border.push_back(u);
      }
    }
    return border;
  }

  void UpdateAppeals() {
    const double mean =
        std::accumulate(loads_.begin(), loads_.end(), 1e-30) / static_cast<double>(loads_.size());
    for (size_t cell = 0; cell < loads_.size(); ++cell) {
      appeals_[cell + 1] = 1 / (std::max(loads_[cell], 0.0) / mean + 0.5);
    }
  }

  // `pulls` is zero before and after. It and the appeals are shifted by one, which takes kNoCell to
  // a place of no appeal and spares a branch.
  CellId Choose(VertexId v, double* pulls) const {
    const CellId* const cell_of = cells_.of_vertex.data();
    double strongest = 0;
    CellId best = 0;
    graph_.ForEachNeighbor(v, [&](VertexId u, double weight) {
      const CellId place = cell_of[u] + 1;
      const double pull = (pulls[place] += weight) * appeals_[place];
      best = pull > strongest ? place : best;
      strongest = std::max(strongest, pull);
    });
    for (const VertexId u : graph_.Targets(v)) pulls[cell_of[u] + 1] = 0;
    return best - 1;
  }

  const Adjacency& graph_;
  std::span<const double> visits_;
  Cells& cells_;
  const Execution& execution_;
  std::vector<double> loads_;  // The visits to each cell.
  std::vector<double> appeals_;
  std::vector<Array<double>> pulls_;  // For each thread.
  Array<CellId> choices_;
};

}  // namespace

size_t CellCount(const JobShape& job) {
  if (job.columns > 0) return job.columns;
  const EmbedOptions& options = job.pipeline.embed;
  const auto all = static_cast<size_t>(job.coarse.vertices);
  switch (options.context.kind) {
    case Context::Kind::kTerminals:
      return job.terminals;
    case Context::Kind::kAll:
      return all;
    case Context::Kind::kSample:
      return std::min<size_t>(all, options.context.size);
    case Context::Kind::kAuto:
      break;
  }
  return std::min<size_t>(all, std::max(512U, 4 * options.dimension));
}

absl::StatusOr<Cells> DrawCells(const WalkGraph& graph, const Execution& execution) {
  const size_t most = CellCount(ShapeOf(graph.input, execution.threads()));
  const Array<double> visits = Visits(graph);
  const std::vector<VertexId> seeds =
      graph.input.pipeline.embed.context.kind == Context::Kind::kTerminals
          ? graph.terminals
          : DrawSeeds(graph, visits, most, execution);
  Cells cells{Array<CellId>(graph.size(), kNoCell)};
  for (const VertexId seed : seeds) {
    if (graph.adjacency.NeighborCount(seed) > 0)
      cells.of_vertex[seed] = static_cast<CellId>(cells.count++);
  }
  if (cells.count == 0) return cells;

  std::vector<std::vector<VertexId>> batches(kBatches);
  for (VertexId v = 0; v < graph.size(); ++v) {
    if (cells.of_vertex[v] == kNoCell) batches[graph.name_hashes[v] % kBatches].push_back(v);
  }
  Grower grower(graph.adjacency, visits, cells, execution);
  SCHURVEC_RETURN_IF_ERROR(grower.Cover());
  for (int round = 0; round < kRegroupingRounds; ++round) {
    for (const std::vector<VertexId>& batch : batches) SCHURVEC_RETURN_IF_ERROR(grower.Move(batch));
  }
  return cells;
}

absl::Status SpreadCells(const Adjacency& adjacency, Cells& cells, const Execution& execution) {
  return Grower(adjacency, {}, cells, execution).Cover();
}

absl::StatusOr<Cells> InheritCells(const WalkGraph& graph, const Pooling& earlier,
                                   const Execution& execution) {
  absl::flat_hash_map<uint64_t, CellId> cell_of_name(earlier.cells.size());
  for (size_t i = 0; i < earlier.cells.size(); ++i) {
    cell_of_name.emplace(earlier.name_hashes[i], earlier.cells[i]);
  }
  Cells cells{Array<CellId>(graph.size()), earlier.shares.size()};
  execution.ParallelRanges(graph.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    for (size_t v = begin; v < end; ++v) {
      const auto found = cell_of_name.find(graph.name_hashes[v]);
      cells.of_vertex[v] = found == cell_of_name.end() ? kNoCell : found->second;
    }
  });
  SCHURVEC_RETURN_IF_ERROR(SpreadCells(graph.adjacency, cells, execution));
  return cells;
}

}  // namespace schurvec::pooled
