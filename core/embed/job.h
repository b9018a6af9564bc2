#ifndef SCHURVEC_CORE_EMBED_JOB_H_
#define SCHURVEC_CORE_EMBED_JOB_H_

#include <span>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/coarsen/elimination.h"
#include "core/embed/embed.h"
#include "core/embed/estimate.h"
#include "core/embed/named_vectors.h"
#include "core/embed/options.h"
#include "core/graph/graph.h"
#include "core/graph/terminals.h"
#include "core/solve/linear_system.h"

namespace schurvec {

// From a graph to the vectors of its terminals. Run() does all of it; a caller that keeps coarse
// graphs takes the steps itself.
struct EmbedJob {
  struct Result {
    CoarseGraph coarse;
    NamedVectors vectors;
  };

  // Refuses a job that cannot fit before it does any work.
  absl::StatusOr<Result> Run(const Execution& execution) const;

  // Refuses options that cannot serve the graph's direction or features.
  absl::Status CheckOptions() const;
  // Refuses a base that shares too few of the terminals, or is of another kind of graph.
  absl::Status CheckBase() const;
  // Without `for_lookups`, the result may lack the record of removed vertices.
  absl::StatusOr<CoarseGraph> Coarsen(const Execution& execution, bool for_lookups = true) const;
  // See schurvec::Embed() for `keep_system`.
  absl::StatusOr<NamedVectors> Embed(const CoarseGraph& coarse, const Execution& execution,
                                     LinearSystem* keep_system = nullptr) const;

  // The memory of both steps and of each alone, beside the graph and the base.
  Forecast Foresee(size_t threads) const;
  double CoarseningBytes(size_t threads) const;
  double EmbeddingBytes(const CoarseGraph& coarse, size_t threads) const;
  // That of later lookups of other vertices, with the result and its coarse graph. 0 if it has
  // none.
  double LookupBytes(const Forecast& forecast, size_t threads) const;

  const Graph& graph;
  const TerminalSet& terminals;
  Pipeline pipeline;
  const NamedVectors* base = nullptr;  // Null for a fresh frame.

  // For a graph that was coarsened in part before it came here.
  std::span<const double> slack = {};
  const OriginalGraph* original = nullptr;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_JOB_H_
