#ifndef SCHURVEC_CORE_EMBED_METHODS_POOLED_CELLS_H_
#define SCHURVEC_CORE_EMBED_METHODS_POOLED_CELLS_H_

#include "absl/status/status.h"
#include "core/embed/methods/methods.h"
#include "core/embed/methods/pooled/walk_graph.h"
#include "core/graph/adjacency.h"

namespace schurvec::pooled {

using CellId = uint32_t;
inline constexpr CellId kNoCell = kNoVertex;

// Each vertex's cell, below `count`. A component that drew no seed has kNoCell.
struct Cells {
  Array<CellId> of_vertex;
  size_t count = 0;
};

// The most cells that the job's context allows.
size_t CellCount(const JobShape& job);

// Cells that are small where walks from the terminals often come.
absl::StatusOr<Cells> DrawCells(const WalkGraph& graph, const Execution& execution);

// Each vertex without a cell that is connected to one takes that which most of its weight leads to.
absl::Status SpreadCells(const Adjacency& adjacency, Cells& cells, const Execution& execution);

// The cells that an earlier graph's vertices had, by name. They spread to the others.
absl::StatusOr<Cells> InheritCells(const WalkGraph& graph, const Pooling& earlier,
                                   const Execution& execution);

}  // namespace schurvec::pooled

#endif  // SCHURVEC_CORE_EMBED_METHODS_POOLED_CELLS_H_
