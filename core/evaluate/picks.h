#ifndef SCHURVEC_CORE_EVALUATE_PICKS_H_
#define SCHURVEC_CORE_EVALUATE_PICKS_H_

#include <cstddef>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/embed/options.h"
#include "core/graph/graph.h"

namespace schurvec {

// How well one way of picking finds hidden edges. The first two are means over the askers.
struct PickScores {
  double recall = 0;        // The share of an asker's hidden edges that are among its picks.
  double hit_rate = 0;      // Whether any is.
  double recall_error = 0;  // The standard error of the first.
  size_t distinct_items = 0;
};

struct PicksOutcome {
  size_t askers = 0;
  size_t hidden_edges = 0;
  PickScores recommended;
  PickScores popular;  // The vertices with most edges that the asker does not have yet.
};

// Hides a fifth of the edges of a sample of the vertices, or on a two-sided graph of the sources.
// Builds an index of what is left by `pipeline`, and asks it for `count` picks for each of them.
absl::StatusOr<PicksOutcome> EvaluatePicks(const Graph& graph, const Pipeline& pipeline,
                                           size_t count, const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EVALUATE_PICKS_H_
