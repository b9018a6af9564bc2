#ifndef SCHURVEC_SERVER_ENGINE_PAIR_QUERY_H_
#define SCHURVEC_SERVER_ENGINE_PAIR_QUERY_H_

#include <cstddef>
#include <stop_token>
#include <utility>

#include "core/embed/nearest.h"
#include "server/engine/vector_query.h"

namespace schurvec::server {

// Pairs of vertices, checked and ready to be scored in the frame of an embedding.
class PairQuery {
 public:
  // `ends` has the two vertices of each pair in turn.
  static absl::StatusOr<PairQuery> Create(Engine& engine, EmbeddingHandle embedding,
                                          const VertexList& ends, Similarity similarity,
                                          const std::stop_token& stop);

  size_t size() const { return ends_.size() / 2; }

  // Sends the similarities from `offset` on.
  absl::Status Send(size_t offset, const std::stop_token& stop,
                    absl::FunctionRef<absl::Status(float)> sink) const;

 private:
  PairQuery(VectorQuery ends, Similarity similarity)
      : ends_(std::move(ends)), similarity_(similarity) {}

  VectorQuery ends_;
  Similarity similarity_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_PAIR_QUERY_H_
