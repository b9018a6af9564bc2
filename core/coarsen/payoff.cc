// Whether to remove a vertex of k neighbours, a share f of whose pairs are not yet joined:
//
//     (row cost + 2k - f k (k - 1) + a gain in convergence) * passes > the cost of the removal
//
// f is a running mean over sampled stars. The passes follow from the slack, which each removal
// raises relative to the pivots.

#include "core/coarsen/payoff.h"

#include <algorithm>
#include <cmath>

namespace schurvec {
namespace {

// Costs in units of one arc in one sweep of one panel, on two threads.
constexpr double kRowCost = 8;
constexpr double kCopyCostPerArc = 15;
double RemovalCost(double degree) { return 30 + 35 * degree + 2 * degree * degree; }

constexpr double kColumnsPerPanel = 64;
constexpr double kManySweeps = 12;
constexpr double kSamplesRemembered = 32;

// The work that one removal takes out of every pass.
double SavedPerPass(double degree, double new_share, double mean_row_cost) {
  const double fill = new_share * degree * (degree - 1);
  const double faster_convergence = mean_row_cost / 4;
  return kRowCost + 2 * degree - fill + faster_convergence;
}

}  // namespace

double Workload::Sweeps(double leak) const {
  return -std::log(tolerance) / (2 * std::sqrt(std::max(leak, 1e-8)));
}

double Workload::Passes(double leak) const {
  return Sweeps(leak) * std::ceil(static_cast<double>(columns) / kColumnsPerPanel);
}

Payoff::Payoff(const ShrinkingGraph& graph, Workload workload)
    : graph_(graph), workload_(workload), buffer_(graph.id_limit()), in_star_(graph.id_limit()) {
  for (VertexId v = 0; v < graph.id_limit(); ++v) {
    if (!graph.Contains(v)) continue;
    arcs_ += graph.degree_bound(v);
    total_slack_ += graph.slack(v);
    total_pivot_ += graph.slack(v) + graph.BaseDegree(v);
  }
  first_arcs_ = arcs_;
}

void Payoff::Observe(const Star& star) {
  if (star.pivot == 0) return;
  const auto degree = static_cast<double>(star.neighbors.size());
  if (degree >= 3) {
    sampling_credit_ += degree / 8;  // Sampling may take an eighth of the work.
    if (sampling_credit_ > 0) SampleFill(star);
  }
  arcs_ = std::max(0.0, arcs_ + new_share_ * degree * (degree - 1) - 2 * degree);

  const double slack = star.pivot - star.degree;
  const double inverse = 1 / star.pivot;
  total_slack_ -= slack * inverse * slack;
  total_pivot_ -= star.pivot;
  for (const Neighbor& u : star.neighbors) total_pivot_ -= u.weight * inverse * u.weight;
}

void Payoff::SampleFill(const Star& star) {
  const VertexId first = star.neighbors[star.center % star.neighbors.size()].vertex;
  const ShrinkingGraph::Bundle row = graph_.Row(first, buffer_);
  sampling_credit_ = -static_cast<double>(buffer_.entries_read());
  for (const Neighbor& u : star.neighbors) in_star_[u.vertex] = true;
  const auto joined =
      std::ranges::count_if(row, [&](const Neighbor& u) -> bool { return in_star_[u.vertex]; });
  for (const Neighbor& u : star.neighbors) in_star_[u.vertex] = false;
  const double share =
      1 - static_cast<double>(joined) / static_cast<double>(star.neighbors.size() - 1);
  samples_ = std::min(samples_ + 1, kSamplesRemembered);
  new_share_ += (share - new_share_) / samples_;
}

bool Payoff::PaysToRemove(uint32_t degree) const {
  const auto rows = static_cast<double>(graph_.vertex_count());
  const double new_share = std::min(new_share_, 1 - std::min(1.0, arcs_ / (rows * rows)));
  const double mean_row_cost = kRowCost + arcs_ / rows;
  const double leak = total_pivot_ > total_slack_ ? total_slack_ / total_pivot_ : 1;
  const double passes = workload_.Passes(leak);
  if (SavedPerPass(degree, new_share, mean_row_cost) * passes > RemovalCost(degree)) return true;

  // When sweeps are many, it is worth crossing a low hill of fill-in to be rid of them altogether.
  return workload_.may_factor && workload_.Sweeps(leak) > kManySweeps &&
         (new_share < 0.6 || samples_ < kSamplesRemembered) && arcs_ < 1.5 * first_arcs_ &&
         RemovalCost(degree) < passes * mean_row_cost;
}

bool Payoff::PaysToStart(const SlackGraph& graph, Workload workload) {
  double total_slack = 0;
  double total_pivot = 0;
  for (VertexId v = 0; v < graph.vertex_count(); ++v) {
    total_slack += graph.slack[v];
    total_pivot += graph.Diagonal(v);
  }
  if (total_pivot == 0) return false;
  if (workload.Sweeps(total_slack / total_pivot) > 2 * kManySweeps) return true;
  const double passes = workload.Passes(total_slack / total_pivot);
  const auto arcs = static_cast<double>(graph.adjacency.arc_count());
  const double mean_row_cost = kRowCost + arcs / static_cast<double>(graph.vertex_count());
  double gain = 0;
  for (VertexId v = 0; v < graph.vertex_count(); ++v) {
    const auto degree = static_cast<double>(graph.adjacency.NeighborCount(v));
    // Its row is still worked out once for each panel, which takes back a good part.
    gain +=
        std::max(0.0, SavedPerPass(degree, 1, mean_row_cost) * passes / 2 - RemovalCost(degree));
  }
  return gain > kCopyCostPerArc * arcs;
}

}  // namespace schurvec
