#ifndef SCHURVEC_CORE_GRAPH_GRAPH_BUILDER_H_
#define SCHURVEC_CORE_GRAPH_GRAPH_BUILDER_H_

#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/graph/edge_batch.h"
#include "core/graph/graph.h"
#include "core/graph/merge_edges.h"
#include "core/graph/name_table.h"

namespace schurvec {

inline constexpr size_t kMaxVertices = (size_t{1} << 31) - 1;

// Refuses a graph with too many vertices, or whose total weight would overflow later sums.
absl::Status CheckGraphSize(const Graph& graph);
absl::Status CheckGraphSize(size_t vertex_count, double total_weight);

// Turns edges as people give them into a Graph:
//
//  - Direction is ignored. Without weights, a repeated pair counts once.
//  - With weights, repeats of an ordered pair add up, and the edge takes the larger direction. If
//    any batch has weights, the edges of those without weigh 1.
//  - Self-loops and zero weights make no edge, but their vertices exist.
class GraphBuilder {
 public:
  // A batch that is refused adds nothing.
  absl::Status Add(const EdgeBatch& batch);

  // Whether no vertex has arrived.
  bool empty() const { return names_.CountNames() == 0; }

  // Memory held now.
  size_t bytes() const;

  // A bound on the memory held during Build(), its result included.
  size_t PeakBytes() const;

  // Refuses a graph without vertices, or one whose total weight overflows.
  absl::StatusOr<Graph> Build(const Execution& execution) &&;

 private:
  friend struct GraphParts;

  void Append(NameToken source, NameToken target, double weight);
  absl::StatusOr<Graph> Build(bool directed, std::shared_ptr<const Features> features,
                              const Execution& execution) &&;

  NameTable names_;
  std::vector<EdgeBlock> blocks_;  // Their ends are tokens until Build().
  size_t edge_count_ = 0;
  bool weighted_ = false;
  Cleanup cleanup_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_GRAPH_BUILDER_H_
