#ifndef SCHURVEC_CORE_EMBED_METHODS_CONTEXT_H_
#define SCHURVEC_CORE_EMBED_METHODS_CONTEXT_H_

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/embed/embed.h"
#include "core/solve/walk_solver.h"

namespace schurvec {

struct JobShape;

// The number of columns that `options` ask for, when coarsening leaves `coarse_vertices`.
size_t ContextSize(const Graph& graph, size_t terminals, size_t coarse_vertices,
                   const EmbedOptions& options);
size_t ContextSize(const JobShape& job);

struct ChosenContext {
  std::vector<VertexId> vertices;
  Array<VertexStream> streams = {};  // See Embedding.
};

// The columns of the NetMFSC matrix. They and `terminals` are ascending vertices of the coarse
// graph, which is the solver's.
absl::StatusOr<ChosenContext> ChooseContext(const EmbedInput& input,
                                            std::span<const VertexId> terminals,
                                            const WalkSolver& solver, const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_CONTEXT_H_
