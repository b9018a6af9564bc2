// With B[v, c] the slack of v if it is in cell c, Y solves M Y = B on the coarse graph.

#include "core/embed/methods/pooled/columns.h"

#include <algorithm>

#include "core/base/status.h"
#include "core/embed/methods/pooled/cells.h"
#include "core/embed/methods/pooled/vectors.h"
#include "core/embed/methods/rows.h"

namespace schurvec::pooled {
namespace {

// Keeps the columns within the range of float.
constexpr double kLeastShare = 1e-25;

}  // namespace

Array<double> SharesOf(const WalkGraph& graph, std::span<const uint32_t> cells, size_t count) {
  Array<double> shares(count, kLeastShare);
  const double all_slack =
      2 * (1 - graph.input.pipeline.coarsen.theta) * OriginalWeight(graph.input);
  for (VertexId v = 0; v < graph.size(); ++v) {
    if (cells[v] != kNoCell) shares[cells[v]] += graph.slack[v] / all_slack;
  }
  return shares;
}

Columns::Columns(const WalkGraph& graph, const Pooling& pooling)
    : graph_(graph), pooling_(pooling), unmoved_(graph.size(), 0) {
  for (const double share : pooling.shares) gains_.push_back(kGain / share);
  for (VertexId v = 0; v < graph.size(); ++v) {
    if (CellOf(v) == kNoCell || graph.pivots[v] == 0) continue;
    unmoved_[v] = static_cast<float>(graph.slack[v] / graph.pivots[v] * gains_[CellOf(v)]);
  }
}

absl::StatusOr<double> Columns::Solve(std::span<const VertexId> rows, PanelTaker take,
                                      const Execution& execution) const {
  if (count() == 0) return 0;
  std::vector<WalkStart> starts(count());
  for (VertexId v = 0; v < graph_.size(); ++v) {
    if (CellOf(v) != kNoCell) starts[CellOf(v)].push_back({v, graph_.slack[v] * gains_[CellOf(v)]});
  }
  return SolveSpread(
      {graph_.input.coarse.kept, starts, rows, graph_.input.pipeline.embed.tolerance}, take,
      execution);
}

double Columns::Bytes(const JobShape& job, double rows, double columns) {
  const double starts =
      (2 * sizeof(WalkOrigin) + sizeof(float)) * job.coarse.vertices + 64 * columns;
  return starts + SpreadBytes({job.coarse.vertices, rows, columns, false,
                               1 - job.pipeline.coarsen.theta, job.pipeline.embed.tolerance},
                              job.coarse.arcs, job.threads);
}

}  // namespace schurvec::pooled
