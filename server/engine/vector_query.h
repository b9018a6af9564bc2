#ifndef SCHURVEC_SERVER_ENGINE_VECTOR_QUERY_H_
#define SCHURVEC_SERVER_ENGINE_VECTOR_QUERY_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/embed/lookup.h"
#include "server/engine/engine.h"

namespace schurvec::server {

// A vertex that is not in the graph, as a caller describes it.
struct OutsideVertex {
  std::string name;
  NameList neighbors;
  std::vector<double> weights;  // One for each neighbour, or none.
};

// Takes rows one at a time. A failure stops the sender.
using RowSink = absl::FunctionRef<absl::Status(absl::string_view name, std::span<const float> row)>;

// A list of vertices, checked and ready to be given their vectors in the frame of an embedding.
class VectorQuery {
 public:
  // Rows that the embedding holds.
  VectorQuery(EmbeddingHandle embedding, VertexOrder rows);

  // Asks for `vertices` and then `outsiders`; with neither, for the terminals sorted by name. The
  // graph is only needed, and only loaded, if some vertex is not a terminal.
  static absl::StatusOr<VectorQuery> Create(Engine& engine, EmbeddingHandle embedding,
                                            const std::optional<VertexList>& vertices,
                                            const std::vector<OutsideVertex>& outsiders,
                                            const std::stop_token& stop);

  size_t size() const { return vertices_->size() + new_vertices_.size(); }

  // The edges of the vertex at `row`, or null if that one is in the graph.
  const NewVertex* NewVertexAt(size_t row) const {
    return row < vertices_->size() ? nullptr : &new_vertices_[row - vertices_->size()];
  }

  // Sends the rows from `offset` on. Their bytes do not depend on the offset.
  absl::Status Send(size_t offset, const std::stop_token& stop, RowSink sink) const;

 private:
  absl::Status Solve(size_t offset, const std::stop_token& stop, RowSink sink) const;
  LookupQuery QueryAt(size_t row) const;
  std::string NameAt(size_t row) const;

  EmbeddingHandle embedding_;
  VertexOrder vertices_;  // Of the graph if that is set, and otherwise rows of the embedding.

  // Set only if some vertex is not a terminal.
  Engine* engine_ = nullptr;
  NamedGraph graph_;
  std::vector<NewVertex> new_vertices_;
  std::vector<std::string> new_names_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_VECTOR_QUERY_H_
