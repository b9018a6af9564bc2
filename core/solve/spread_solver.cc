// Columns G s whose starts s are spread over the graph, a panel on each thread.
//
// There are too few panels for some to be spent on learning how the graph converges, so each runs
// as a pilot of WalkSolver does: until even the slowest error that the slack allows is small
// enough.

#include "core/solve/spread_solver.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <memory>

#include "core/base/status.h"
#include "core/solve/panel_solver.h"

namespace schurvec {
namespace {

// With less leak a rough step could diverge. With more, most of x is the start itself, and rounding
// would hide the rest.
Precision SpreadPrecision(double leak, double tolerance) {
  return leak >= 0.04 && leak <= 0.5 && tolerance >= 0.01 ? Precision::kRough : Precision::kPrecise;
}

}  // namespace

absl::StatusOr<double> SolveSpread(const SpreadProblem& problem, PanelTaker take,
                                   const Execution& execution) {
  const auto& [graph, starts, rows, tolerance] = problem;
  SCHURVEC_ASSIGN_OR_RETURN(const LinearSystem system,
                            MakeReducedSystem(graph, {starts.size(), tolerance}, execution));
  const WalkSolver::Options options;
  const WantedRows wanted(system, rows, /*hold_all=*/false);
  const PanelSolver::Task task{
      graph,     system,    options,        wanted, SpreadPrecision(system.least_leak, tolerance),
      tolerance, execution, /*spread=*/true};
  std::vector<double> errors(DivideRoundingUp(starts.size(), kPanelLanes));
  std::vector<std::unique_ptr<PanelSolver>> solvers(execution.threads());
  std::atomic<size_t> done = 0;
  SCHURVEC_RETURN_IF_ERROR(
      execution.TryParallelFor(errors.size(), [&](size_t panel, size_t worker) -> absl::Status {
        if (!solvers[worker]) solvers[worker] = std::make_unique<PanelSolver>(task);
        const std::span<const WalkStart> rest = starts.subspan(panel * kPanelLanes);
        SCHURVEC_ASSIGN_OR_RETURN(
            const PanelOutcome outcome,
            solvers[worker]->SolveSpread(rest.first(std::min(rest.size(), kPanelLanes)), {}));
        errors[panel] = outcome.relative_error;
        take(panel, solvers[worker]->panel(), wanted.rows);
        execution.Report(Stage::kSolve,
                         static_cast<double>(++done) / static_cast<double>(errors.size()));
        return absl::OkStatus();
      }));
  return errors.empty() ? 0 : std::ranges::max(errors);
}

double SpreadBytes(const WalkSolver::Shape& shape, double arcs, size_t threads) {
  constexpr double kSourceBytes = 48;
  constexpr double kWantedBytes = 20;
  const Precision precision = SpreadPrecision(shape.leak, shape.tolerance);
  const auto relaxer =
      static_cast<double>(Relaxer::StepBytes(precision) + Relaxer::ResidualBytes(precision));
  const double held = std::min(shape.vertices, 1.5 * shape.rows + shape.vertices / 32);
  const double workers =
      std::min(static_cast<double>(threads), std::ceil(shape.columns / kPanelLanes));
  const double solving =
      workers * ((relaxer + kSourceBytes) * shape.vertices + kPanelLanes * sizeof(float) * held) +
      kWantedBytes * shape.vertices;
  return SystemBytes(shape.vertices, arcs) + std::max(solving, ReducingBytes(shape.vertices, arcs));
}

}  // namespace schurvec
