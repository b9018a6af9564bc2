#ifndef SCHURVEC_CORE_SOLVE_PANEL_SOLVER_H_
#define SCHURVEC_CORE_SOLVE_PANEL_SOLVER_H_

#include <optional>
#include <span>

#include "core/solve/convergence.h"
#include "core/solve/relaxer.h"
#include "core/solve/sources.h"
#include "core/solve/walk_solver.h"
#include "core/solve/wanted_rows.h"

namespace schurvec {

struct PanelOutcome {
  LogSums sums;  // Over the wanted rows.
  double relative_error = 0;
  size_t sweeps = 0;
  Relaxation learnt = {.radius = 0};
};

// One thread's share of WalkSolver::Solve(): its memory, and the steps that each panel takes.
class PanelSolver {
 public:
  // Shared by all threads.
  struct Task {
    const SlackGraph& graph;
    const LinearSystem& system;
    const WalkSolver::Options& options;
    const WantedRows& wanted;
    Precision precision;
    double tolerance;
    const Execution& execution;
    bool spread = false;  // For SolveSpread(), whose error is that of ln(1 + x).
  };

  explicit PanelSolver(const Task& task);

  // For each wanted row, writes a logarithm for each start to `out`, then zeros in spare lanes.
  // If `gauged`, takes a few more sweeps to learn the biases.
  absl::StatusOr<PanelOutcome> Solve(std::span<const WalkStart> starts,
                                     const Relaxation& relaxation, bool gauged, float* out);

  // Leaves scale * G * start in the wanted rows of panel(), for starts of many vertices each.
  absl::StatusOr<PanelOutcome> SolveSpread(std::span<const WalkStart> starts,
                                           const Relaxation& relaxation);
  const Panel& panel() const { return panel_; }

 private:
  // A component in the course of iteration.
  struct Active {
    LinearSystem::Component component;
    LaneValues missing;  // From each lane's exact mean.
    LaneValues shift;    // The last one.
  };

  void TakeFirstStep(std::span<const WalkStart> starts);
  absl::Status SumWindow(uint32_t window);
  absl::Status Iterate(const Relaxation& relaxation, bool gauged, PanelOutcome& outcome);
  absl::Status Sweep(Active& active, float omega, bool first);
  LogSums WriteLogs(std::span<const WalkStart> starts, float* out);

  const Task& task_;
  SourceBuilder builder_;
  Relaxer relaxer_;
  Panel panel_;
  std::optional<Panel> spare_;  // The last step of a finite window, or a gauge's reading.
  Array<float> core_logs_;
  Array<float> near_logs_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_SOLVE_PANEL_SOLVER_H_
