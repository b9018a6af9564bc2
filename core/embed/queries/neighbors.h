#ifndef SCHURVEC_CORE_EMBED_QUERIES_NEIGHBORS_H_
#define SCHURVEC_CORE_EMBED_QUERIES_NEIGHBORS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/embed/queries/filter.h"
#include "core/embed/queries/model.h"
#include "core/embed/queries/nearest.h"
#include "core/embed/queries/selection.h"
#include "core/graph/live_graph.h"

namespace schurvec {

inline constexpr int kMostNeighbors = 10'000;

// Of one list.
absl::Status CheckCount(int64_t count);

// Vertices, or vectors of the model's dimension end to end.
using Points = std::variant<VertexChoice, std::vector<float>>;

struct NeighborOptions {
  int64_t count = 10;  // After the filters.
  Similarity similarity = Similarity::kCosine;
  Filter filter = {};
  bool unlinked = false;  // Leaves out those that the vertex has an edge to.
};

struct ScoredVertex {
  std::string name;
  float score;
  std::vector<std::string> reasons = {};  // Only of a recommendation that is explained.
};

// Takes the list of one point, whose name is empty if it is a vector.
using ListSink =
    absl::FunctionRef<absl::Status(absl::string_view name, std::span<const ScoredVertex>)>;

// Points, checked and ready to be given their nearest candidates. They are searched for a batch at
// a time, so the memory does not depend on how many there are.
class NeighborQuery {
 public:
  // `model` must outlive the result.
  static absl::StatusOr<NeighborQuery> Create(const Model& model, Points points,
                                              const NeighborOptions& options);

  size_t size() const {
    return vertices_ ? vertices_->size() : vectors_.size() / model_.dimension();
  }

  const std::vector<std::string>& warnings() const { return filter_.warnings(); }

  // Sends the lists from `offset` on.
  absl::Status Send(size_t offset, ListSink sink) const;

 private:
  class Batch;

  NeighborQuery(const Model& model, NeighborOptions options, Candidates candidates)
      : model_(model),
        options_(std::move(options)),
        candidates_(std::move(candidates)),
        filter_(options_.filter, candidates_.names) {}

  std::vector<uint32_t> PassingRows(const Candidates::Block& block) const;

  const Model& model_;
  NeighborOptions options_;
  Candidates candidates_;
  VertexFilter filter_;
  std::optional<Selection> vertices_;
  std::vector<float> vectors_;
  std::optional<LiveGraph> graph_;  // Only if linked candidates are left out.
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_NEIGHBORS_H_
