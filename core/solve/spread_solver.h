#ifndef SCHURVEC_CORE_SOLVE_SPREAD_SOLVER_H_
#define SCHURVEC_CORE_SOLVE_SPREAD_SOLVER_H_

#include <span>

#include "absl/functional/function_ref.h"
#include "core/solve/panel.h"
#include "core/solve/walk_solver.h"

namespace schurvec {

// Columns of x = G * start, as in WalkSolver with an infinite window, where each start is spread
// over many vertices.
struct SpreadProblem {
  const SlackGraph& graph;
  std::span<const WalkStart> starts;
  std::span<const VertexId> rows;  // Those that are wanted, which must differ.
  double tolerance;                // On ln(1 + x), relative and in the Frobenius norm.
};

// Gets a panel of 64 columns, on the thread that solved it, with its row for each wanted one.
using PanelTaker =
    absl::FunctionRef<void(size_t index, const Panel& panel, std::span<const RowId> rows)>;

// Hands each panel to `take`. Returns a cautious estimate of the error.
absl::StatusOr<double> SolveSpread(const SpreadProblem& problem, PanelTaker take,
                                   const Execution& execution);

// The memory that SolveSpread() uses.
double SpreadBytes(const WalkSolver::Shape& shape, double arcs, size_t threads);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_SOLVE_SPREAD_SOLVER_H_
