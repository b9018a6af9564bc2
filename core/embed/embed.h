#ifndef SCHURVEC_CORE_EMBED_EMBED_H_
#define SCHURVEC_CORE_EMBED_EMBED_H_

#include <span>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/coarsen/coarsen.h"
#include "core/embed/embedding.h"
#include "core/embed/options.h"
#include "core/solve/linear_system.h"

namespace schurvec {

// What the methods need of a graph that was coarsened in part before it came here.
struct OriginalGraph {
  std::span<const double> degrees;  // For each vertex that is left.
  double total_weight;
};

// What every method starts from. `coarse` is Coarsen(graph, terminals, pipeline.coarsen).
struct EmbedInput {
  const Graph& graph;
  const TerminalSet& terminals;
  const CoarseGraph& coarse;
  Pipeline pipeline;
  const OriginalGraph* original = nullptr;          // Null if `graph` is the original.
  std::span<const VertexStream> base_streams = {};  // EmbedInFrame() sets them from its base.
};

// Runs the pipeline's method. Equal inputs give equal bytes on one machine. Thread-safe.
//
// NetMFSC leaves the equations that it solved in `keep_system`, if given, for a VertexLookup to
// start from. The other methods leave it alone.
absl::StatusOr<Embedding> Embed(const EmbedInput& input, const Execution& execution,
                                LinearSystem* keep_system = nullptr);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_EMBED_H_
