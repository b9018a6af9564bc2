#ifndef SCHURVEC_CORE_GRAPH_GRAPH_H_
#define SCHURVEC_CORE_GRAPH_GRAPH_H_

#include <cstdint>
#include <memory>
#include <string>

#include "core/base/execution.h"
#include "core/graph/adjacency.h"
#include "core/graph/vertex_names.h"

namespace schurvec {

struct Features;

// Entries of the input that made no edge of their own.
struct Cleanup {
  uint64_t merged_edges = 0;  // Repeats of a pair, in either direction.
  uint64_t self_loops = 0;
  uint64_t zero_weights = 0;
};

// An immutable undirected graph with positive weights and named vertices. Make one with
// GraphBuilder. Equal content gives equal arrays, however the input was ordered.
class Graph {
 public:
  // `adjacency` must be symmetric, with sorted rows and neither loops nor repeats.
  Graph(VertexNames names, Adjacency adjacency, Cleanup cleanup, const Execution& execution);
  // Not part of the API, and nor is features(). GraphBuilder makes graphs without them.
  Graph(VertexNames names, Adjacency adjacency, Cleanup cleanup,
        std::shared_ptr<const Features> features, const Execution& execution);

  Graph(Graph&&) = default;
  Graph& operator=(Graph&&) = default;

  const VertexNames& names() const { return names_; }
  const Adjacency& adjacency() const { return adjacency_; }
  const Cleanup& cleanup() const { return cleanup_; }
  const std::shared_ptr<const Features>& features() const { return features_; }

  size_t vertex_count() const { return adjacency_.vertex_count(); }
  size_t edge_count() const { return adjacency_.edge_count(); }
  double total_weight() const { return total_weight_; }
  size_t bytes() const;

  // Depends on the names, edges and weights, and on nothing else.
  const std::string& fingerprint() const { return fingerprint_; }

  // The lowest vertex that is connected to `v`.
  VertexId ComponentOf(VertexId v) const { return components_[v]; }

 private:
  VertexNames names_;
  Adjacency adjacency_;
  Cleanup cleanup_;
  std::shared_ptr<const Features> features_;
  Array<VertexId> components_;
  double total_weight_ = 0;
  std::string fingerprint_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_GRAPH_H_
