#ifndef SCHURVEC_CORE_COARSEN_ROUNDS_H_
#define SCHURVEC_CORE_COARSEN_ROUNDS_H_

#include <span>

#include "core/coarsen/elimination.h"
#include "core/graph/vertex_names.h"

namespace schurvec {

// Only vertices that never have more neighbours than this are removed in rounds.
inline constexpr uint32_t kLongestFollowedRow = 16;

// A round never starts with this few vertices. Solving for them takes no time, and the pooled
// method, which leaves out walks of one step, would lose too much if one step crossed the graph.
inline constexpr size_t kFewEnoughVertices = 1024;

struct RoundsPlan {
  std::span<const VertexId> keep;
  bool records = true;  // Whether the result has `eliminated`.
  size_t few_enough = kFewEnoughVertices;
};

// Like Eliminate() with the Schur rule, and as exact, but on all threads. It chooses its own max
// degree, and may leave a few vertices that are within it. Ties are broken by a hash of `names`, so
// a small change to the graph changes little of the result. Nothing may have been added to `graph`.
absl::StatusOr<CoarseGraph> EliminateInRounds(const RoundsPlan& plan, ShrinkingGraph graph,
                                              const VertexNames& names, const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_COARSEN_ROUNDS_H_
