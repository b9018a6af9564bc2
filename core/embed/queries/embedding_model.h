#ifndef SCHURVEC_CORE_EMBED_QUERIES_EMBEDDING_MODEL_H_
#define SCHURVEC_CORE_EMBED_QUERIES_EMBEDDING_MODEL_H_

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/coarsen/elimination.h"
#include "core/embed/named_vectors.h"
#include "core/embed/queries/model.h"
#include "core/embed/queries/owner.h"
#include "core/graph/adjacency.h"
#include "core/graph/graph.h"
#include "core/solve/linear_system.h"

namespace schurvec {

// An embedding, and the ways to what lies behind it.
struct EmbeddingSource {
  // What is left of the job that made it. Each part is made again if it is null.
  struct Groundwork {
    std::shared_ptr<const CoarseGraph> coarse;
    std::shared_ptr<const LinearSystem> system;
  };

  std::shared_ptr<const NamedVectors> vectors;
  // The graph that it was made from, or for vectors from a file any graph. Null if there is none.
  std::function<absl::StatusOr<std::shared_ptr<const Graph>>()> graph;
  std::string why_no_graph;  // Ends a message: "its graph was deleted; embed again".
  std::function<absl::StatusOr<Groundwork>()> groundwork;
};

// Its candidates are the terminals. Those need no graph, so it is only asked for on behalf of other
// vertices.
std::unique_ptr<Model> NewEmbeddingModel(EmbeddingSource source, Owner& owner);

// Sends those rows of `vectors`.
absl::Status SendOwnRows(const NamedVectors& vectors, std::span<const VertexId> rows, RowSink sink);

// Refuses a graph that was given for `vectors` but has none of their vertices.
absl::Status CheckGraphOfVectors(const Graph& graph, const NamedVectors& vectors);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_EMBEDDING_MODEL_H_
