#ifndef SCHURVEC_CORE_COARSEN_FURTHER_H_
#define SCHURVEC_CORE_COARSEN_FURTHER_H_

#include <span>

#include "core/coarsen/coarsen.h"

namespace schurvec {

// Goes on where another Coarsen() stopped: `graph`, with `slack` for each vertex, already stands
// for D - theta * A. Thread-safe.
absl::StatusOr<CoarseGraph> CoarsenFurther(const Graph& graph, std::span<const double> slack,
                                           const TerminalSet& terminals,
                                           const CoarsenOptions& options,
                                           const Execution& execution);

// Like Coarsen(), but `eliminated` is left empty. In rounds it is never made, which lowers the
// peak.
absl::StatusOr<CoarseGraph> CoarsenWithoutRecord(const Graph& graph, const TerminalSet& terminals,
                                                 const CoarsenOptions& options,
                                                 const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_COARSEN_FURTHER_H_
