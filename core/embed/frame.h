#ifndef SCHURVEC_CORE_EMBED_FRAME_H_
#define SCHURVEC_CORE_EMBED_FRAME_H_

#include "core/embed/embed.h"
#include "core/embed/options.h"

// Two embeddings are in one *frame* when a model trained on one works on the other.
namespace schurvec {

inline constexpr double kDriftToWarnOf = 0.2;

// The embedding whose frame is wanted. Bare vectors are an Embedding with only a dimension and
// vectors, which must be finite.
struct FrameBase {
  const VertexNames& names;  // One for each row, in order.
  const Embedding& embedding;
  // A usual weight of the graph now, over one of the base's graph. Scaling alone changes no vector.
  double weight_scale = 1;
};

// The options of a base that has them. Asking for others is refused, but for the tolerance.
absl::StatusOr<Pipeline> ResolveOptionsInFrame(const RequestedOptions& requested,
                                               const Pipeline& base);

// The same for bare vectors, which only fix the dimension.
absl::StatusOr<Pipeline> ResolveOptionsInFrame(RequestedOptions requested, uint32_t base_dimension);

// Refuses a base that shares too few of the terminals: fewer than both the dimension and half of
// them. EmbedInFrame() does so too, but this needs no coarse graph.
absl::Status CheckFrame(const FrameBase& base, const Graph& graph, const TerminalSet& terminals);

// Like Embed(), with a pipeline from ResolveOptionsInFrame(). The result has a `frame_fit`, warns
// of a large drift, and does not refer to the base.
absl::StatusOr<Embedding> EmbedInFrame(const EmbedInput& input, const FrameBase& base,
                                       const Execution& execution,
                                       LinearSystem* keep_system = nullptr);

// Two of its steps, for a `result` with a row for each of `terminals`. The second sets `frame_fit`.
absl::StatusOr<Array<float>> RotationInto(const FrameBase& base, const Graph& graph,
                                          const TerminalSet& terminals, const Embedding& result,
                                          const Execution& execution);
absl::Status MeasureFit(const FrameBase& base, const Graph& graph, const TerminalSet& terminals,
                        Embedding& result);

// What to add to the memory that estimate.h gives for the same job without a frame.
double FrameBytes(const Embedding& base, Method method, size_t terminals);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_FRAME_H_
