#ifndef SCHURVEC_CORE_EMBED_RECOMMEND_RECOMMEND_H_
#define SCHURVEC_CORE_EMBED_RECOMMEND_RECOMMEND_H_

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/embed/queries/filter.h"
#include "core/embed/queries/model.h"
#include "core/embed/queries/neighbors.h"
#include "core/embed/queries/selection.h"
#include "core/embed/recommend/mix.h"
#include "core/embed/recommend/stock.h"
#include "core/graph/adjacency.h"
#include "core/graph/live_graph.h"

namespace schurvec {

struct RecommendOptions {
  int64_t count = 10;  // After the filters.
  Filter filter = {};
  bool explain = false;
};

// Vertices, checked and ready to be given the candidates that they are most likely to gain an edge
// to. On a two-sided graph, those are of the other side. The memory does not depend on their
// number.
class RecommendQuery {
 public:
  // Without a list, `askers` are all the sources of a two-sided graph, or else all vertices.
  // `model` must outlive the result. The first query of a model fits its mix.
  static absl::StatusOr<RecommendQuery> Create(const Model& model, VertexChoice askers,
                                               const RecommendOptions& options);

  size_t size() const { return askers_.size(); }
  const std::vector<std::string>& warnings() const { return filter_.warnings(); }

  // Sends the lists from `offset` on.
  absl::Status Send(size_t offset, ListSink sink) const;

 private:
  class Asker;

  RecommendQuery(const Model& model, RecommendOptions options, LiveGraph graph, Selection askers,
                 Candidates candidates)
      : model_(model),
        options_(std::move(options)),
        graph_(std::move(graph)),
        askers_(std::move(askers)),
        candidates_(std::move(candidates)),
        filter_(options_.filter, graph_.names()) {}

  absl::Status Prepare();
  const float* VectorOf(VertexId v) const;

  const Model& model_;
  RecommendOptions options_;
  LiveGraph graph_;
  Selection askers_;
  Candidates candidates_;
  VertexFilter filter_;
  std::shared_ptr<const Stock> stock_;
  std::shared_ptr<const Mix> mix_;
  std::vector<VertexId> popular_among_;  // The filter's `among`, those with most edges first.
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_RECOMMEND_RECOMMEND_H_
