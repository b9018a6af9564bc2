#ifndef SCHURVEC_CORE_EMBED_ATTRIBUTES_FEATURE_WALKS_H_
#define SCHURVEC_CORE_EMBED_ATTRIBUTES_FEATURE_WALKS_H_

#include "absl/status/statusor.h"
#include "core/coarsen/elimination.h"
#include "core/embed/attributes/feature_frame.h"
#include "core/embed/estimate.h"
#include "core/embed/lookup.h"
#include "core/graph/live_graph.h"

namespace schurvec {

// Z[v] is the mean of F where the walks from v end:
//
//     Z[v] = (1 - theta) F[v] + theta * the sum of (weight / degree) Z[u]
//
// The vertices of a coarse graph store their row. The others' follow from that rule.
struct FeatureWalks {
  static absl::StatusOr<FeatureWalks> Solve(const Graph& graph, const CoarseGraph& coarse,
                                            const FeatureReducer& reducer, const Pipeline& pipeline,
                                            const Execution& execution);

  size_t bytes() const { return ResidentBytesOf(vertices, rows); }

  // Writes the first `width` floats of Z[query], on today's `graph`. With `has_changed`, the
  // query's own stored row is not trusted.
  void Average(const LiveGraph& graph, const FeatureReducer& reducer, double theta,
               const LookupQuery& query, const NewFeatures& new_features, bool has_changed,
               std::span<float> average) const;

  Array<VertexId> vertices;  // Ascending.
  Array<float> rows;         // Of the frame's stride.
};

// The memory of fitting a frame to the features of `graph`, if it has any, and of solving for them.
double FeatureBytes(const Graph& graph, double coarse_vertices, size_t width);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_ATTRIBUTES_FEATURE_WALKS_H_
