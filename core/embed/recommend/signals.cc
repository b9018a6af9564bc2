#include "core/embed/recommend/signals.h"

#include <algorithm>

#include "Eigen/Core"
#include "core/base/prefetch.h"

namespace schurvec {

void Shortlist::AddCosines(std::span<const float> asker, size_t dimension,
                           absl::FunctionRef<const float*(VertexId)> vector_of) {
  const auto view = [&](const float* vector) {
    return Eigen::Map<const Eigen::VectorXf>(vector, static_cast<Eigen::Index>(dimension));
  };
  std::vector<const float*> vectors;
  for (const VertexId item : items) {
    if (vectors.emplace_back(vector_of(item)) != nullptr) FetchSoon(vectors.back());
  }
  Eigen::VectorXf mean = Eigen::VectorXf::Zero(static_cast<Eigen::Index>(dimension));
  const Eigen::VectorXf direction = asker.empty() ? mean : view(asker.data()).stableNormalized();
  for (const VertexId v : own) {
    if (const float* const vector = vector_of(v)) mean += view(vector).stableNormalized();
  }
  const float agreement = mean.norm() / static_cast<float>(std::max<size_t>(own.size(), 1));
  mean.normalize();
  for (size_t i = 0; i < items.size(); ++i) {
    signals[i][cue::kOwnAgreement] = agreement;
    const float length = vectors[i] != nullptr ? view(vectors[i]).norm() : 0;
    if (!std::isnormal(length)) continue;
    signals[i][cue::kCosineToAsker] = view(vectors[i]).dot(direction) / length;
    signals[i][cue::kCosineToOwn] = view(vectors[i]).dot(mean) / length;
  }
}

}  // namespace schurvec
