#ifndef SCHURVEC_CORE_EMBED_METHODS_POOLED_COLUMNS_H_
#define SCHURVEC_CORE_EMBED_METHODS_POOLED_COLUMNS_H_

#include "core/embed/methods/methods.h"
#include "core/embed/methods/pooled/walk_graph.h"
#include "core/solve/spread_solver.h"

namespace schurvec::pooled {

// Each cell's part of the graph, pi.
Array<double> SharesOf(const WalkGraph& graph, std::span<const uint32_t> cells, size_t count);

// The columns gain * Y[v, c] / pi[c], where Y is the chance that a walk from v ends in cell c.
class Columns {
 public:
  // Both must outlive this. `pooling` has the cells of `graph`.
  Columns(const WalkGraph& graph, const Pooling& pooling);

  size_t count() const { return pooling_.shares.size(); }
  uint32_t CellOf(VertexId v) const { return pooling_.cells[v]; }

  // What walks of no step give to the column of v's own cell.
  float Unmoved(VertexId v) const { return unmoved_[v]; }

  // See SolveSpread().
  absl::StatusOr<double> Solve(std::span<const VertexId> rows, PanelTaker take,
                               const Execution& execution) const;

  // The memory of Solve(), for `rows` rows.
  static double Bytes(const JobShape& job, double rows, double columns);

 private:
  const WalkGraph& graph_;
  const Pooling& pooling_;
  std::vector<double> gains_;  // For each cell.
  Array<float> unmoved_;
};

}  // namespace schurvec::pooled

#endif  // SCHURVEC_CORE_EMBED_METHODS_POOLED_COLUMNS_H_
