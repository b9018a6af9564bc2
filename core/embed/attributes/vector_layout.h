#ifndef SCHURVEC_CORE_EMBED_ATTRIBUTES_VECTOR_LAYOUT_H_
#define SCHURVEC_CORE_EMBED_ATTRIBUTES_VECTOR_LAYOUT_H_

#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "core/embed/lookup.h"
#include "core/graph/features.h"
#include "core/graph/live_graph.h"

namespace schurvec {

// Ends the id of a frame of directed vectors, so that whatever keeps that id tells their kind.
inline constexpr absl::string_view kDirectedMark = "directed";

inline bool IsDirectedFrame(absl::string_view id) { return absl::EndsWith(id, kDirectedMark); }

// The parts of a vector. It has a stretch for each copy of its vertex, which holds any features,
// averaged over walks, and then the *plain* vector that the edges alone give that copy.
struct VectorLayout {
  VectorLayout(bool directed, bool has_features, size_t dimension)
      : copies(directed ? 2 : 1),
        width(dimension / copies),
        feature_width(has_features ? width / 2 : 0) {}
  VectorLayout(const Graph& graph, const Pipeline& pipeline)
      : VectorLayout(IsDirected(graph.names()), graph.features() != nullptr,
                     pipeline.embed.dimension) {}

  // Refuses a method or a dimension that cannot serve `graph`.
  static absl::Status Check(const Graph& graph, const Pipeline& pipeline);

  bool is_plain() const { return copies == 1 && feature_width == 0; }
  size_t plain_width() const { return width - feature_width; }

  // The options of the plain vectors.
  Pipeline Plain(Pipeline pipeline) const {
    pipeline.embed.dimension = static_cast<uint32_t>(plain_width());
    return pipeline;
  }

  // Some columns of each stretch of `vectors`, as rows: those of all senders, and then of all
  // receivers.
  Array<float> Cut(std::span<const float> vectors, size_t first, size_t count) const;

  size_t copies;
  size_t width;  // Of a stretch.
  size_t feature_width;
};

TerminalSet CopiesOf(const Graph& graph, const TerminalSet& terminals);

// The two sources of a vector's parts. Both are asked about copies.
struct PartMakers {
  absl::FunctionRef<absl::StatusOr<Array<float>>(std::span<const LookupQuery>)> plain;
  // Writes feature_width floats. Is called from any thread.
  absl::FunctionRef<void(const LookupQuery&, const NewFeatures&, float*)> features;
};

// One row for each query. `new_features` has one for each too, or none. In a directed graph, the
// edges of a new vertex are arcs out of it.
absl::StatusOr<Array<float>> JoinParts(const VectorLayout& layout, const LiveGraph& graph,
                                       std::span<const LookupQuery> queries,
                                       std::span<const NewFeatures> new_features,
                                       const PartMakers& makers, const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_ATTRIBUTES_VECTOR_LAYOUT_H_
