#ifndef SCHURVEC_CORE_GRAPH_GRAPH_CHANGE_H_
#define SCHURVEC_CORE_GRAPH_GRAPH_CHANGE_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/graph/graph_builder.h"

namespace schurvec {

struct ChangeCounts {
  uint64_t added_vertices = 0;
  uint64_t added_edges = 0;
  uint64_t reweighted_edges = 0;
  uint64_t removed_edges = 0;
  uint64_t missing_edges = 0;  // Pairs to remove that had no edge.
};

struct ChangedGraph {
  Graph graph;  // Its cleanup() is that of the added edges.
  ChangeCounts counts;
};

// Pairs of vertices whose weight is to be set, and pairs whose edge is to be removed. Applying a
// change twice gives what applying it once does.
class GraphChange {
 public:
  // A batch that is refused changes nothing.
  class Builder {
   public:
    // Repeats merge by the rules of GraphBuilder. A pair whose weight comes to 0 loses its edge.
    absl::Status Add(const EdgeBatch& batch);

    // Ignores weights and lone vertices.
    absl::Status Remove(const EdgeBatch& batch);

    // As in GraphBuilder.
    size_t bytes() const { return set_.bytes() + zeroed_.bytes() + removed_.bytes(); }
    size_t PeakBytes() const {
      return set_.PeakBytes() + zeroed_.PeakBytes() + removed_.PeakBytes();
    }

    absl::StatusOr<GraphChange> Build(const Execution& execution) &&;

   private:
    GraphBuilder set_;
    GraphBuilder zeroed_;
    GraphBuilder removed_;
  };

  // Gives the arrays, and so the fingerprint, that building the changed graph afresh would. Refuses
  // a pair that is both added and removed.
  absl::StatusOr<ChangedGraph> ApplyTo(const Graph& graph, const Execution& execution) const;

  // A bound on the memory that ApplyTo() takes, its result included.
  size_t PeakBytes(const Graph& graph) const;

  size_t bytes() const { return set_.bytes() + zeroed_.bytes() + removed_.bytes(); }

  // Depends on the pairs and weights, not on their order.
  std::string Fingerprint() const;

 private:
  GraphChange(Graph set, Graph zeroed, Graph removed);

  Graph set_;  // Also has every vertex that must exist.
  Graph zeroed_;
  Graph removed_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_GRAPH_CHANGE_H_
