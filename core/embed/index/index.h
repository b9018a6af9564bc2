#ifndef SCHURVEC_CORE_EMBED_INDEX_INDEX_H_
#define SCHURVEC_CORE_EMBED_INDEX_INDEX_H_

#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/base/shared_map.h"
#include "core/dense/matrix.h"
#include "core/embed/attributes/vector_layout.h"
#include "core/embed/index/tables.h"
#include "core/embed/lookup.h"
#include "core/embed/methods/pooled/cells.h"
#include "core/embed/methods/pooled/vectors.h"
#include "core/embed/options.h"
#include "core/graph/adjacency.h"
#include "core/graph/graph.h"
#include "core/graph/live_graph.h"

namespace schurvec {

// Gives any vertex a vector, in one frame, while the graph changes. A copy is a snapshot, and
// costs nothing. Thread-safe while it is not changed. docs/methods.md has the mathematics.
//
// Y[v, c] is the chance that a walk from v ends in cell c:
//
//     Y[v] = (1 - theta) e[cell of v] + theta * the sum of (weight / degree) Y[u]
//
// Some vertices store their row. The others' follow from that rule when they are needed.
class Index {
 public:
  // The tables, with what follows from them and from their graph.
  struct Base {
    struct Vertex {
      double degree;
      pooled::CellId cell;
      uint32_t slot;  // Of its stored row, or kNoVertex.
    };

    Base(IndexTables solved, std::shared_ptr<const Graph> of_graph, const Execution& execution);

    size_t bytes() const {
      return tables.bytes() + ResidentBytesOf(vertices, tables.frame.basis) +
             (reducer ? reducer->bytes() : 0);
    }

    IndexTables tables;
    std::shared_ptr<const Graph> graph;
    Array<Vertex> vertices;
    Matrix<float> basis;
    Array<float> gains;  // For each lane of a row.
    size_t candidate_count = 0;
    VectorLayout layout{*graph, tables.frame.pipeline};
    std::optional<FeatureReducer> reducer;
  };

  explicit Index(std::shared_ptr<const Base> base)
      : base_(std::move(base)), graph_(base_->graph), candidate_count_(base_->candidate_count) {}

  const std::shared_ptr<const Base>& base() const { return base_; }
  const IndexTables& tables() const { return base_->tables; }
  const EmbedOptions& options() const { return tables().frame.pipeline.embed; }
  const LiveGraph& graph() const { return graph_; }
  // Counts the calls of Apply().
  uint64_t step() const { return step_; }
  size_t candidate_count() const { return candidate_count_; }
  // Of the changes alone.
  size_t bytes() const;

  // `edits` are for graph(). It costs about the same at a hub as anywhere.
  void Apply(const GraphEdits& edits);

  // One row for each query. See JoinParts().
  absl::StatusOr<Array<float>> Vectors(std::span<const LookupQuery> queries,
                                       const Execution& execution,
                                       std::span<const NewFeatures> new_features = {}) const;
  // The memory of that, its result included.
  double WorkingBytes(size_t queries) const;

  // Writes a row of the matrix, before any logarithm. See pooled::RowMaker.
  pooled::Surroundings WriteRow(const LookupQuery& query, Matrix<float>& matrix, size_t row) const;

  // Y[v], of tables().stride() floats.
  Array<float> RowOf(VertexId v) const;
  pooled::CellId CellOf(VertexId v) const { return StateOf(v).cell; }
  double DegreeOf(VertexId v) const { return StateOf(v).degree; }

  // The last step at which the vector of `v` changed noticeably, or 0.
  uint64_t LastChangeOf(VertexId v) const {
    const VertexId receiver = graph_.names().ReceiverOf(v);
    return std::max(StepOfCopy(v), receiver != v ? StepOfCopy(receiver) : 0);
  }
  // Those for which that is not 0, ascending.
  std::vector<VertexId> ChangedVertices() const;

  // One minus the median cosine between the probes' first vectors and those of now.
  absl::StatusOr<double> Drift(const Execution& execution) const;

 private:
  class Follower;

  // A row that has moved since the solve. 16 bits would round the changes away.
  struct Moved {
    Array<float> row;
    Array<float> unsent;  // What its neighbours have not heard of. May be empty.
  };
  struct Changed : Base::Vertex {
    uint64_t step;
    std::shared_ptr<Moved> moved;  // Overrules the slot.
  };
  struct State : Base::Vertex {
    bool has_row() const { return moved != nullptr || slot != kNoVertex; }
    const Moved* moved;
  };

  uint64_t StepOfCopy(VertexId v) const {
    const Changed* const changed = changed_.Find(v);
    return changed != nullptr ? changed->step : 0;
  }
  State StateOf(VertexId v) const {
    if (const Changed* const changed = changed_.Find(v)) return {*changed, changed->moved.get()};
    return {base_->vertices[v], nullptr};
  }
  double theta() const { return tables().frame.pipeline.coarsen.theta; }

  // The sum of weight * Y[vertex].
  Array<float> SumOfRows(std::span<const Neighbor> starts) const;
  void AddLocalSigns(std::span<const Neighbor> steps, pooled::Surroundings& around) const;

  std::shared_ptr<const Base> base_;
  LiveGraph graph_;
  SharedMap<Changed> changed_;
  size_t candidate_count_;
  size_t moved_rows_ = 0;
  uint64_t step_ = 0;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_INDEX_INDEX_H_
