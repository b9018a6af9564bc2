// Columns of max(0, ln(scale G s)) to a tolerance, in panels of 64 that the threads share out.
//
// The first two panels are *pilots*. They stop only when even the slowest error that the slack
// allows would be within the tolerance. That shows how fast this graph really converges, and so
// gives the relaxation factor. The next two are *gauges*: they use that factor, and sweep on past
// their estimate to see how far off it was. All the others then stop as soon as they may.

#include "core/solve/walk_solver.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <memory>

#include "core/base/status.h"
#include "core/solve/gauge.h"
#include "core/solve/panel_solver.h"

namespace schurvec {
namespace {

constexpr size_t kPilots = 2;
constexpr size_t kGauges = 2;

// The error in ln x that rounding leaves, as a root mean square.
constexpr double kRoughNoise = 1e-3;
double PreciseNoise(const LinearSystem& system, const WalkSolver::Options& options) {
  const double steps = std::min<double>(options.window.value_or(50000), 1 / system.least_leak);
  return 3e-7 + 2e-8 * steps;  // A walk meets a rounded weight at each step.
}

// Less leak calls for so much over-relaxation that a rough step could overshoot and diverge.
bool SuitsRough(double leak, double tolerance) {
  return leak >= 0.04 && tolerance >= 4 * kRoughNoise;
}

Relaxation MostCautious(std::span<const PanelOutcome> pilots) {
  Relaxation relaxation{.radius = 0};
  for (const PanelOutcome& pilot : pilots) {
    relaxation.omega = std::max(relaxation.omega, pilot.learnt.omega);
    relaxation.radius = std::max(relaxation.radius, pilot.learnt.radius);
  }
  return relaxation.radius > 0 ? relaxation : Relaxation();  // They may have had nothing to do.
}

Biases LargestBiases(std::span<const PanelOutcome> gauges) {
  size_t sweeps = 0;
  for (const PanelOutcome& gauge : gauges) sweeps = std::max(sweeps, gauge.sweeps);
  Biases largest{std::vector<double>(sweeps)};
  for (const PanelOutcome& gauge : gauges) {
    for (size_t i = 0; i < sweeps; ++i) {
      largest.by_sweep[i] = std::max(largest.by_sweep[i], gauge.learnt.biases.After(i));
    }
  }
  return largest;
}

// The relative error that `noise` makes in these panels.
double RoundingError(double noise, std::span<const PanelOutcome> outcomes) {
  double squares = 0;
  double nonzeros = 0;
  for (const PanelOutcome& outcome : outcomes) {
    squares += outcome.sums.squares;
    nonzeros += outcome.sums.nonzeros;
  }
  return squares > 0 ? noise * std::sqrt(nonzeros / squares) : 0;
}

double IterationError(std::span<const PanelOutcome> outcomes) {
  double squares = 0;
  double squared_errors = 0;
  for (const PanelOutcome& outcome : outcomes) {
    squares += outcome.sums.squares;
    squared_errors += outcome.sums.squares * outcome.relative_error * outcome.relative_error;
  }
  return squares > 0 ? std::sqrt(squared_errors / squares) : 0;
}

}  // namespace

absl::StatusOr<LinearSystem> WalkSolver::SystemFor(const SlackGraph& graph, const Options& options,
                                                   const Execution& execution) {
  // Elimination changes how many steps a walk takes, so it only suits the infinite sum.
  if (options.window) return MakeSystem(graph, execution);
  return MakeReducedSystem(graph, options.workload, execution);
}

absl::StatusOr<LogColumns> WalkSolver::Solve(std::span<const WalkStart> starts,
                                             std::span<const VertexId> rows, double tolerance,
                                             std::optional<Stage> reported_as,
                                             const Execution& execution) const {
  if (!options_.window && SuitsRough(system_.least_leak, tolerance)) {
    // Leaves room for the rounding, unless the logarithms turn out to be unusually small.
    absl::StatusOr<LogColumns> result = SolvePanels(
        starts, rows, Precision::kRough,
        std::sqrt(tolerance * tolerance - 4 * kRoughNoise * kRoughNoise), reported_as, execution);
    if (!result.ok() || result->relative_error <= tolerance) return result;
  }
  return SolvePanels(starts, rows, Precision::kPrecise, 0.9 * tolerance, reported_as, execution);
}

absl::StatusOr<LogColumns> WalkSolver::SolvePanels(std::span<const WalkStart> starts,
                                                   std::span<const VertexId> rows,
                                                   Precision precision, double tolerance,
                                                   std::optional<Stage> reported_as,
                                                   const Execution& execution) const {
  const WantedRows wanted(system_, rows, options_.window.has_value());
  const PanelSolver::Task task{graph_, system_, options_, wanted, precision, tolerance, execution};
  LogColumns result{.values = Matrix<float>(rows.size(), starts.size())};
  std::vector<PanelOutcome> outcomes(result.values.panel_count());
  std::vector<std::unique_ptr<PanelSolver>> solvers(execution.threads());
  std::atomic<size_t> done = 0;

  const auto solve = [&](size_t first, size_t end, const Relaxation& relaxation, bool gauged) {
    return execution.TryParallelFor(end - first, [&](size_t index, size_t worker) -> absl::Status {
      const size_t panel = first + index;
      if (!solvers[worker]) solvers[worker] = std::make_unique<PanelSolver>(task);
      const auto lanes = starts.subspan(panel * kPanelLanes, result.values.LanesOf(panel));
      SCHURVEC_ASSIGN_OR_RETURN(
          outcomes[panel],
          solvers[worker]->Solve(lanes, relaxation, gauged, result.values.Panel(panel)));
      const double fraction = static_cast<double>(++done) / static_cast<double>(outcomes.size());
      if (reported_as) execution.Report(*reported_as, fraction);
      return absl::OkStatus();
    });
  };

  size_t solved = options_.window ? 0 : std::min(kPilots, outcomes.size());
  SCHURVEC_RETURN_IF_ERROR(solve(0, solved, {}, false));
  Relaxation relaxation = MostCautious(std::span(outcomes).first(solved));
  if (!options_.window && outcomes.size() > kPilots + kGauges) {
    solved += kGauges;
    SCHURVEC_RETURN_IF_ERROR(solve(kPilots, solved, relaxation, true));
    relaxation.biases = LargestBiases(std::span(outcomes).subspan(kPilots, kGauges));
  }
  SCHURVEC_RETURN_IF_ERROR(solve(solved, outcomes.size(), relaxation, false));

  const double noise =
      precision == Precision::kRough ? kRoughNoise : PreciseNoise(system_, options_);
  result.relative_error = std::hypot(IterationError(outcomes), RoundingError(noise, outcomes));
  for (const PanelOutcome& outcome : outcomes) result.sweeps += outcome.sweeps;
  return result;
}

absl::StatusOr<Array<float>> WalkSolver::SolveOne(const WalkStart& start,
                                                  std::span<const VertexId> rows, double tolerance,
                                                  const Execution& execution) const {
  const WantedRows wanted(system_, rows, options_.window.has_value());
  const PanelSolver::Task task{graph_,    system_,  options_, wanted, Precision::kSingle,
                               tolerance, execution};
  Array<float> logs(rows.size());
  SCHURVEC_RETURN_IF_ERROR(PanelSolver(task).Solve({&start, 1}, {}, false, logs.data()).status());
  return logs;
}

double WalkSolver::ScratchBytes(const Shape& shape, size_t threads) {
  constexpr double kValueBytes = kPanelLanes * sizeof(float);
  constexpr double kSourceBytes = 48;
  constexpr double kWantedBytes = 20;
  const Precision precision =
      SuitsRough(shape.leak, shape.tolerance) ? Precision::kRough : Precision::kPrecise;
  const auto relaxer =
      static_cast<double>(Relaxer::StepBytes(precision) + Relaxer::ResidualBytes(precision));
  const double panels = shape.finite_window
                            ? 2 * kValueBytes * shape.vertices
                            : relaxer * shape.vertices + 2 * kValueBytes * shape.rows;
  const double workers =
      std::min(static_cast<double>(threads), std::ceil(shape.columns / kPanelLanes));
  const double readings =
      Gauge::kMostReadings * kValueBytes *
      static_cast<double>(WantedRows::SampleSize(static_cast<size_t>(shape.rows)));
  return workers * (panels + kSourceBytes * shape.vertices) + kWantedBytes * shape.vertices +
         std::min<double>(workers, kGauges) * readings;
}

}  // namespace schurvec
