#ifndef SCHURVEC_CORE_COARSEN_COARSEN_H_
#define SCHURVEC_CORE_COARSEN_COARSEN_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/coarsen/elimination.h"
#include "core/graph/graph.h"
#include "core/graph/terminals.h"

namespace schurvec {

enum class Coarsener : uint8_t { kSchur, kContraction, kNone };

struct CoarsenOptions {
  Coarsener coarsener = Coarsener::kSchur;
  double theta = 0.9;                  // The chance that a walk goes on; strictly within (0, 1).
  std::optional<uint32_t> max_degree;  // Unset chooses for speed. kAnyDegree is no limit.
  uint64_t seed = 0;                   // Of random contraction.

  // With kSchur and no max degree: removes vertices in rounds, on all threads, rather than strictly
  // by degree. That is as exact, but keeps other vertices.
  bool in_rounds = false;
};

absl::Status CheckCoarsenOptions(const CoarsenOptions& options);

// Drops the components without a terminal from D - theta * A, then removes non-terminals, fewest
// neighbours first, while they have at most `options.max_degree`. Thread-safe.
absl::StatusOr<CoarseGraph> Coarsen(const Graph& graph, const TerminalSet& terminals,
                                    const CoarsenOptions& options, const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_COARSEN_COARSEN_H_
