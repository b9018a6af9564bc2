#ifndef SCHURVEC_CORE_EMBED_ATTRIBUTES_ATTRIBUTED_H_
#define SCHURVEC_CORE_EMBED_ATTRIBUTES_ATTRIBUTED_H_

// Embeddings of graphs with direction or features, made around plain ones.

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "core/embed/attributes/feature_walks.h"
#include "core/embed/attributes/vector_layout.h"
#include "core/embed/job.h"

namespace schurvec {

// Sets the embedding and the features of `result`. `weight_scale` is as in FrameBase.
absl::Status EmbedAttributed(const EmbedJob& job, const CoarseGraph& coarse, double weight_scale,
                             NamedVectors& result, const Execution& execution);

// A VertexLookup for any embedding of a graph. Thread-safe.
class AttributedLookup {
 public:
  // All three must outlive the result. For `system`, see VertexLookup.
  static absl::StatusOr<std::unique_ptr<const AttributedLookup>> Create(
      const Graph& graph, const NamedVectors& vectors, const CoarseGraph& coarse,
      std::shared_ptr<const LinearSystem> system,
      absl::FunctionRef<absl::Status(double bytes)> reserve, const Execution& execution);

  // See JoinParts().
  absl::StatusOr<Array<float>> Vectors(std::span<const LookupQuery> queries,
                                       std::span<const NewFeatures> new_features,
                                       const Execution& execution) const;

  // As in VertexLookup.
  size_t bytes() const;
  bool GainsFromAsManyAs(size_t queries) const { return lookup_->GainsFromAsManyAs(queries); }
  double WorkingBytes(size_t queries, size_t threads) const;

 private:
  AttributedLookup(const Graph& graph, const NamedVectors& vectors);

  const LiveGraph graph_;
  const NamedVectors& vectors_;
  const VectorLayout layout_;
  // These two are empty if the vectors are plain themselves.
  TerminalSet copies_{{}};
  Embedding plain_;
  std::optional<VertexLookup> lookup_;
  std::optional<FeatureReducer> reducer_;
  FeatureWalks walks_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_ATTRIBUTES_ATTRIBUTED_H_
