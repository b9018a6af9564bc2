#ifndef SCHURVEC_SERVER_ENGINE_NEIGHBOR_QUERY_H_
#define SCHURVEC_SERVER_ENGINE_NEIGHBOR_QUERY_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <stop_token>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "core/embed/neighbor_search.h"
#include "server/engine/vector_query.h"

namespace schurvec::server {

// Vertices, or vectors of an embedding's dimension end to end.
using Points = std::variant<VectorQuery, std::vector<float>>;

// See BulkNeighborsRequest.
struct NeighborOptions {
  int64_t count = 10;
  Similarity similarity = Similarity::kCosine;
  std::string prefix;
  bool unlinked = false;
};

// Takes the nearest rows of one point, whose name is empty if it is a vector.
using NeighborSink =
    absl::FunctionRef<absl::Status(absl::string_view name, std::span<const NearRow>)>;

// Points, checked and ready to be given their nearest terminals. They are searched for a batch at a
// time, so the memory does not depend on how many there are.
class NeighborQuery {
 public:
  static absl::StatusOr<NeighborQuery> Create(Engine& engine, EmbeddingHandle embedding,
                                              Points points, const NeighborOptions& options,
                                              const std::stop_token& stop);

  size_t size() const;

  // Sends the lists from `offset` on.
  absl::Status Send(size_t offset, const std::stop_token& stop, NeighborSink sink) const;

 private:
  struct Batch;

  NeighborQuery(Environment& environment, EmbeddingHandle embedding, Points points,
                NeighborOptions options)
      : environment_(&environment),
        embedding_(std::move(embedding)),
        points_(std::move(points)),
        options_(std::move(options)) {}

  absl::Status ForEachPoint(size_t offset, const std::stop_token& stop, RowSink sink) const;
  void Add(size_t point, absl::string_view name, std::span<const float> vector, Batch& batch) const;
  absl::Status Answer(const Batch& batch, const NeighborSearch& search, const std::stop_token& stop,
                      NeighborSink sink) const;

  Environment* environment_;
  EmbeddingHandle embedding_;
  Points points_;
  NeighborOptions options_;
  std::shared_ptr<const Graph> graph_;  // Only if linked terminals are left out.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_NEIGHBOR_QUERY_H_
