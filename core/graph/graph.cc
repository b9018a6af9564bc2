#include "core/graph/graph.h"

#include <utility>

#include "core/base/digest.h"
#include "core/graph/components.h"
#include "core/graph/features.h"

namespace schurvec {
namespace {

double TotalWeight(const Adjacency& adjacency) {
  if (adjacency.weights.empty()) return static_cast<double>(adjacency.edge_count());
  long double twice = 0;
  for (const double weight : adjacency.weights) twice += weight;
  return static_cast<double>(twice / 2);
}

std::string Fingerprint(const VertexNames& names, const Adjacency& adjacency,
                        const Features* features) {
  Digest digest;
  if (features != nullptr) features->AddTo(digest);
  digest.Add(names.integers()).Add(names.texts().ends()).Add(names.texts().text());
  return digest.Add(adjacency.offsets).Add(adjacency.targets).Add(adjacency.weights).Hex();
}

}  // namespace

Graph::Graph(VertexNames names, Adjacency adjacency, Cleanup cleanup, const Execution& execution)
    : Graph(std::move(names), std::move(adjacency), cleanup, nullptr, execution) {}

Graph::Graph(VertexNames names, Adjacency adjacency, Cleanup cleanup,
             std::shared_ptr<const Features> features, const Execution& execution)
    : names_(std::move(names)),
      adjacency_(std::move(adjacency)),
      cleanup_(cleanup),
      features_(std::move(features)) {
  execution.ParallelFor(2, [&](size_t task, size_t /*worker*/) {
    if (task == 0) {
      components_ = LabelComponents(adjacency_);
    } else {
      total_weight_ = TotalWeight(adjacency_);
      fingerprint_ = Fingerprint(names_, adjacency_, features_.get());
    }
  });
}

size_t Graph::bytes() const {
  return names_.bytes() + adjacency_.bytes() + BytesOf(components_) +
         (features_ ? features_->bytes() : 0);
}

}  // namespace schurvec
