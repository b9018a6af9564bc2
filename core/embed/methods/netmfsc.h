#ifndef SCHURVEC_CORE_EMBED_METHODS_NETMFSC_H_
#define SCHURVEC_CORE_EMBED_METHODS_NETMFSC_H_

#include "core/embed/embed.h"
#include "core/solve/walk_solver.h"

namespace schurvec {

// Factors S = max(0, ln(m K[terminals, context])), where K sums the walks on the coarse graph.
// See Embed() for `keep_system`.
absl::StatusOr<Embedding> EmbedNetMfSc(const EmbedInput& input, const Execution& execution,
                                       LinearSystem* keep_system);

// Those of the solver for columns of ln(m K).
WalkSolver::Options NetMfScSolverOptions(const EmbedInput& input);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_NETMFSC_H_
