// The Schur complement of a dense graph with slack, onto the vertices that are kept.
//
// A blocked Cholesky factorisation that holds weights and slack instead of the matrix. Each pivot
// is then a sum and nothing is ever subtracted, so it stays accurate however small the slack is.

#include "core/coarsen/dense_schur.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/base/status.h"
#include "core/dense/matrix.h"
#include "core/dense/tile.h"

namespace schurvec {
namespace {

class DenseSchur {
 public:
  // `order` lists the vertices of `graph`, those to remove first.
  DenseSchur(const SlackGraph& graph, std::span<const VertexId> order)
      : size_(order.size()), weights_(size_, size_), origins_(size_), slack_(size_) {
    for (size_t panel = 0; panel < weights_.panel_count(); ++panel) {
      std::fill_n(weights_.Panel(panel), std::min(size_, (panel + 1) * kPanelLanes) * kPanelLanes,
                  0.0);
    }
    std::vector<size_t> places(size_);
    for (size_t i = 0; i < size_; ++i) places[order[i]] = i;
    for (size_t i = 0; i < size_; ++i) {
      origins_[i] = graph.origins[order[i]];
      slack_[i] = graph.slack[order[i]];
      graph.adjacency.ForEachNeighbor(order[i], [&](VertexId u, double weight) {
        if (i < places[u]) weights_(i, places[u]) = weight;
      });
    }
  }

  // Removes the rows from `first`, which starts a panel, up to `end`, which is in that panel.
  absl::Status RemoveBlock(size_t first, size_t end, EliminationRecord& record,
                           const Execution& execution) {
    const size_t own = first / kPanelLanes;
    const size_t panels = weights_.panel_count();
    const size_t block_end = std::min(size_, first + kPanelLanes);
    for (size_t x = first; x < end; ++x) {
      RemoveRow(x, record);
      for (size_t j = own; j < panels && x + 1 < block_end; ++j) {
        AddProduct(TileProduct<double>{&weights_(x, x + 1), true, weights_.Panel(j, x),
                                       weights_.Panel(j, x + 1), block_end - x - 1, 1});
      }
    }
    return execution.TryParallelFor(panels - own - 1, [&](size_t task, size_t /*worker*/) {
      const size_t j = panels - 1 - task;
      for (size_t i = own + 1; i <= j; ++i) {
        AddProduct(TileProduct<double>{weights_.Panel(i, first), true, weights_.Panel(j, first),
                                       weights_.Panel(j, i * kPanelLanes), weights_.LanesOf(i),
                                       end - first});
      }
      return absl::OkStatus();
    });
  }

  // The graph on the rows from `first` on.
  SlackGraph Rest(size_t first) const {
    SlackGraph rest;
    rest.adjacency.targets.reserve((size_ - first) * (size_ - first));
    rest.adjacency.weights.reserve((size_ - first) * (size_ - first));
    for (size_t i = first; i < size_; ++i) {
      rest.origins.push_back(origins_[i]);
      rest.slack.push_back(slack_[i]);
      for (size_t j = first; j < size_; ++j) {
        const double weight = weights_(std::min(i, j), std::max(i, j));
        if (i == j || weight < std::numeric_limits<double>::min()) continue;
        rest.adjacency.targets.push_back(static_cast<VertexId>(j - first));
        rest.adjacency.weights.push_back(weight);
      }
      rest.adjacency.offsets.push_back(rest.adjacency.targets.size());
    }
    return rest;
  }

 private:
  // Shares out the slack, and leaves w / sqrt(pivot) in the row, whose outer product is the fill.
  void RemoveRow(size_t x, EliminationRecord& record) {
    double pivot = slack_[x];
    for (size_t u = x + 1; u < size_; ++u) pivot += weights_(x, u);
    const double root = std::sqrt(pivot);
    for (size_t u = x + 1; u < size_; ++u) {
      double& weight = weights_(x, u);
      if (weight == 0) continue;
      record.steps.targets.push_back(origins_[u]);
      record.steps.weights.push_back(weight / pivot);
      slack_[u] += slack_[x] * record.steps.weights.back();
      weight /= root;
    }
    record.vertices.push_back(origins_[x]);
    record.pivots.push_back(pivot);
    record.steps.offsets.push_back(record.steps.targets.size());
  }

  size_t size_;
  Matrix<double> weights_;  // Only the entries above the diagonal mean anything, or take memory.
  std::vector<VertexId> origins_;
  std::vector<double> slack_;
};

}  // namespace

bool SuitsDenseSchur(size_t vertices, size_t kept, size_t degree) {
  constexpr size_t kMostKept = 23000;  // Their clique is within the limit on edges.
  return 20 * degree > vertices && vertices > kept + kPanelLanes && kept <= kMostKept;
}

absl::Status FinishDensely(std::span<const VertexId> keep, CoarseGraph& coarse,
                           const Execution& execution) {
  const size_t size = coarse.kept.vertex_count();
  const size_t removed = size - keep.size();
  const size_t steps = removed * (size + keep.size()) / 2;
  const size_t bytes = coarse.bytes() +
                       std::min(size + 4096, 2 * size) * size * sizeof(double) / 2 +
                       (steps + keep.size() * keep.size()) * (sizeof(VertexId) + sizeof(double));
  SCHURVEC_RETURN_IF_ERROR(
      execution.CheckFits(static_cast<double>(bytes), "coarsening", kCoarsenLessAdvice));

  std::vector<VertexId> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_partition(
      order, [&](VertexId v) { return !std::ranges::binary_search(keep, coarse.kept.origins[v]); });
  DenseSchur dense(coarse.kept, order);
  coarse.kept = {};
  Adjacency& record = coarse.eliminated.steps;
  record.targets.reserve(record.arc_count() + steps);
  record.weights.reserve(record.arc_count() + steps);
  for (size_t first = 0; first < removed; first += kPanelLanes) {
    SCHURVEC_RETURN_IF_ERROR(dense.RemoveBlock(first, std::min(removed, first + kPanelLanes),
                                               coarse.eliminated, execution));
    execution.Report(Stage::kCoarsen,
                     0.7 + 0.3 * static_cast<double>(first) / static_cast<double>(removed));
  }
  coarse.kept = dense.Rest(removed);
  return absl::OkStatus();
}

}  // namespace schurvec
