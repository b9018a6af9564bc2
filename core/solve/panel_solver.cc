// One panel of columns G s, by a sum over a finite window or by sweeps for an infinite one.
//
// G s = P^-1 s + G (A P^-1 s), so the panel solves for the walks that have taken at least one step
// and the rest is added at the end, in double. That is also where 1 / degree is subtracted, which
// would otherwise cancel most of a rounded value.

#include "core/solve/panel_solver.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/status.h"
#include "core/solve/gauge.h"

namespace schurvec {
namespace {

constexpr RowId kRowsBetweenChecks = 1 << 16;

// A pushed term serves one lane and misses the cache, so for a whole panel this costs about a
// quarter of a sweep. A finite window counts its steps, and cannot take some early. A spread
// start has no fullest rows.
size_t PushTerms(const PanelSolver::Task& task) {
  return task.options.window || task.spread ? 0 : task.system.core_term_count() / 1000;
}

}  // namespace

PanelSolver::PanelSolver(const Task& task)
    : task_(task),
      builder_(task.system, PushTerms(task)),
      panel_(task.system, task.wanted.slots, Relaxer::LanesOf(task.precision)) {}

absl::StatusOr<PanelOutcome> PanelSolver::Solve(std::span<const WalkStart> starts,
                                                const Relaxation& relaxation, bool gauged,
                                                float* out) {
  TakeFirstStep(starts);
  PanelOutcome outcome;
  if (task_.options.window) {
    SCHURVEC_RETURN_IF_ERROR(SumWindow(*task_.options.window));
  } else {
    SCHURVEC_RETURN_IF_ERROR(Iterate(relaxation, gauged, outcome));
  }
  outcome.sums = WriteLogs(starts, out);
  return outcome;
}

absl::StatusOr<PanelOutcome> PanelSolver::SolveSpread(std::span<const WalkStart> starts,
                                                      const Relaxation& relaxation) {
  for (const WalkStart& start : starts) {
    for (const WalkOrigin& from : start)
      builder_.Add(from.vertex, task_.options.scale * from.weight);
    builder_.EndLane();
  }
  builder_.EndPanel();
  PanelOutcome outcome;
  SCHURVEC_RETURN_IF_ERROR(Iterate(relaxation, /*gauged=*/false, outcome));
  return outcome;
}

void PanelSolver::TakeFirstStep(std::span<const WalkStart> starts) {
  for (const WalkStart& start : starts) {
    for (const WalkOrigin& from : start) {
      const double pivot = task_.graph.Diagonal(from.vertex);
      const double scale = task_.options.scale * from.weight;
      task_.graph.adjacency.ForEachNeighbor(from.vertex, [&](VertexId to, double weight) {
        builder_.Add(to, weight / pivot * scale);
      });
    }
    builder_.EndLane();
  }
  builder_.EndPanel();
}

// Each Jacobi sweep from zero adds the next term of the sum.
absl::Status PanelSolver::SumWindow(uint32_t window) {
  const auto row_count = static_cast<RowId>(task_.system.row_count());
  if (!spare_) spare_.emplace(task_.system, task_.wanted.slots, panel_.lanes());
  spare_->Clear();
  Array<RowId> rows;
  for (uint32_t step = 1; step < window; ++step) {
    for (RowId begin = 0; begin < row_count; begin += kRowsBetweenChecks) {
      SCHURVEC_RETURN_IF_ERROR(task_.execution.CheckNotCancelled());
      rows.resize(std::min(kRowsBetweenChecks, row_count - begin));
      std::iota(rows.begin(), rows.end(), begin);
      panel_.Evaluate(rows, builder_.sources(), *spare_);
    }
    std::swap(panel_, *spare_);
  }
  panel_.Evaluate(task_.wanted.rows, builder_.sources(), *spare_);
  return absl::OkStatus();
}

absl::Status PanelSolver::Iterate(const Relaxation& relaxation, bool gauged,
                                  PanelOutcome& outcome) {
  panel_.Clear();
  for (const auto [row, lane, value] : builder_.head_starts()) panel_.AddIfHeld(row, lane, value);
  std::vector<Active> actives;
  for (const auto& [component, means] : builder_.targets())
    actives.push_back({component, means, {}});
  const auto finish = [&](Panel& panel) {
    for (const auto& [component, missing, shift] : actives) {
      relaxer_.Settle(component.begin, component.end, shift, panel);
    }
    panel.Evaluate(task_.wanted.substituted, builder_.sources(), panel);
  };
  if (actives.empty()) {
    finish(panel_);
    return absl::OkStatus();
  }
  const bool out_of_range =
      task_.precision == Precision::kRough && builder_.value_bound() > Relaxer::kLargestRoughValue;
  relaxer_.Reset(task_.system, out_of_range ? Precision::kPrecise : task_.precision);

  const WantedRows& wanted = task_.wanted;
  core_logs_.resize(wanted.core_sample.size() * panel_.lanes());
  near_logs_.resize(wanted.near_sample.size() * panel_.lanes());
  Convergence convergence(relaxation, 1 - task_.system.least_leak, task_.tolerance);
  const float offset = task_.spread ? 1 : 0;
  std::optional<Gauge> gauge;
  if (gauged) gauge.emplace(wanted.sample, task_.tolerance);
  for (bool more = true; more;) {
    const bool first = convergence.sweeps() == 0;
    for (Active& active : actives) {
      SCHURVEC_RETURN_IF_ERROR(Sweep(active, static_cast<float>(convergence.omega()), first));
    }
    more =
        convergence.Update(panel_.TakeLogs(wanted.core_sample, offset, !first, core_logs_.data()),
                           panel_.TakeLogs(wanted.near_sample, offset, !first, near_logs_.data()));
    if (gauge && !gauge->HasSeenEnough(convergence)) more = true;
    if (gauge && more && gauge->WantsReading(convergence)) {
      spare_ = panel_;
      finish(*spare_);
      gauge->Read(convergence, *spare_);
    }
  }
  finish(panel_);
  outcome.relative_error = convergence.relative_error();
  outcome.sweeps = convergence.sweeps();
  outcome.learnt = convergence.Learnt();
  if (gauge) outcome.learnt.biases = std::move(*gauge).Finish(convergence, panel_);
  return absl::OkStatus();
}

// The slowest error is a constant over a component, and the exact mean is known, so after each
// sweep that error is simply taken out.
absl::Status PanelSolver::Sweep(Active& active, float omega, bool first) {
  const auto [first_row, end, slack] = active.component;
  LaneValues gained{};
  for (RowId begin = first_row; begin < end; begin += kRowsBetweenChecks) {
    SCHURVEC_RETURN_IF_ERROR(task_.execution.CheckNotCancelled());
    relaxer_.Run({begin, std::min(end, begin + kRowsBetweenChecks), omega,
                  first ? &builder_.sources() : nullptr, active.shift},
                 panel_, gained);
  }
  for (size_t lane = 0; lane < kPanelLanes; ++lane) {
    const double missing = active.missing[lane] - gained[lane];
    active.shift[lane] = static_cast<float>(missing);
    active.missing[lane] = missing - active.shift[lane];
  }
  panel_.Shift(first_row, end, active.shift);
  return absl::OkStatus();
}

LogSums PanelSolver::WriteLogs(std::span<const WalkStart> starts, float* out) {
  const LogSums sums = panel_.TakeLogs(task_.wanted.rows, false, out);
  for (size_t lane = 0; lane < starts.size(); ++lane) {
    for (const auto [vertex, weight, own_degree] : starts[lane]) {
      const RowId row = task_.system.row_of_vertex[vertex];
      const uint32_t place = task_.wanted.places[row];
      const double pivot = task_.graph.Diagonal(vertex);
      if (place == WantedRows::kNotWanted || pivot == 0) continue;
      // 1 / pivot - 1 / degree. The two are equal, but for rounding, if no neighbour was removed.
      const double share = own_degree > 0 ? 1 - pivot / own_degree : 1;
      if (share < 1e-13) continue;
      const double stayed = std::min(task_.options.scale / pivot * weight * share, 1e33);
      out[place * panel_.lanes() + lane] =
          static_cast<float>(std::log(std::max(1.0, panel_.Get(row, lane) + stayed)));
    }
  }
  return sums;
}

}  // namespace schurvec
