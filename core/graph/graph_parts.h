#ifndef SCHURVEC_CORE_GRAPH_GRAPH_PARTS_H_
#define SCHURVEC_CORE_GRAPH_GRAPH_PARTS_H_

#include "absl/status/statusor.h"
#include "core/graph/features.h"
#include "core/graph/graph_builder.h"

namespace schurvec {

// Builds a graph that may have direction and features.
struct GraphParts {
  size_t bytes() const { return edges.bytes() + features.bytes(); }
  // A bound on the memory held during Build(), its result included.
  size_t PeakBytes() const;

  // A vertex that only has features is added. Refuses features of which nearly all are such.
  absl::StatusOr<Graph> Build(const Execution& execution) &&;

  bool directed = false;
  GraphBuilder edges = {};
  FeatureBuilder features = {};
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_GRAPH_PARTS_H_
