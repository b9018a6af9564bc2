// Write Z for Y without the walks of no step. A vertex whose first step onto the coarse graph leads
// to u with chance a[u] has the row
//
//     X = sum of a[u] Z[u]
//
// as a terminal does. So one solve, kept for every vertex of the coarse graph, serves all lookups.

#include "core/embed/methods/pooled/placer.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "core/base/status.h"
#include "core/embed/methods/pooled/cells.h"
#include "core/embed/methods/pooled/columns.h"
#include "core/embed/methods/pooled/local_part.h"
#include "core/embed/methods/pooled/vectors.h"
#include "core/embed/methods/rows.h"
#include "core/embed/methods/walk_starts.h"

namespace schurvec::pooled {
namespace {

double GroupBytes(const JobShape& job, size_t queries) {
  const auto group = static_cast<double>(std::min(queries, kGroupRows));
  const auto columns =
      static_cast<double>(CellCount(job) + job.pipeline.embed.dimension + kPanelLanes);
  const double steps = std::min(job.coarse.arcs + group, group * job.coarse.vertices);
  return Matrix<float>::Bytes(group, columns) + sizeof(WalkOrigin) * steps;
}

class PooledPlacer : public Placer {
 public:
  PooledPlacer(const EmbedInput& input, const Embedding& embedding, const Execution& execution)
      : embedding_(embedding),
        graph_(input, execution),
        local_part_(graph_, execution),
        starts_(input),
        basis_(GatherRows(embedding.basis, embedding.column_count(), embedding.rank())),
        stride_(DivideRoundingUp(embedding.column_count(), kPanelLanes) * kPanelLanes) {}

  absl::Status Solve(const Execution& execution) {
    if (graph_.name_hashes != embedding_.pooling.name_hashes) {
      return absl::InternalError("the embedding was not made from this coarse graph");
    }
    const Columns columns(graph_, embedding_.pooling);
    std::vector<VertexId> all(graph_.size());
    std::iota(all.begin(), all.end(), 0);
    moved_.resize(graph_.size() * stride_);
    const auto keep = [&](size_t index, const Panel& panel, std::span<const RowId> rows) {
      std::array<float, kPanelLanes> lanes;
      for (VertexId v = 0; v < rows.size(); ++v) {
        std::ranges::copy(panel.Row(rows[v]), lanes.begin());
        const CellId cell = columns.CellOf(v);
        if (cell / kPanelLanes == index) lanes[cell % kPanelLanes] -= columns.Unmoved(v);
        Shorten(lanes.data(), &moved_[v * stride_ + index * kPanelLanes]);
      }
    };
    return columns.Solve(all, keep, execution).status();
  }

  absl::StatusOr<Array<float>> Vectors(std::span<const LookupQuery> queries,
                                       const Execution& execution) const override {
    const auto make_row = [&](size_t i, Matrix<float>& matrix, size_t row) {
      const Walker walker = WalkerOf(queries[i]);
      WriteRow(walker, matrix, row);
      return local_part_.Of(walker);
    };
    return PlaceInFrame(queries.size(), make_row, basis_, embedding_.pooling,
                        graph_.input.pipeline.embed, execution);
  }

  size_t bytes() const override {
    return graph_.bytes() + local_part_.bytes() + starts_.bytes() +
           ResidentBytesOf(moved_, embedding_.basis);
  }

  double WorkingBytes(size_t queries, size_t threads) const override {
    JobShape job = ShapeOf(graph_.input, threads);
    job.columns = embedding_.column_count();
    return GroupBytes(job, queries);
  }

 private:
  Walker WalkerOf(const LookupQuery& query) const {
    const EmbedInput& input = graph_.input;
    const VertexId* v = std::get_if<VertexId>(&query);
    Walker walker;
    if (const std::optional<VertexId> kept =
            v != nullptr ? input.coarse.kept.Find(*v) : std::nullopt) {
      graph_.FirstSteps(*kept, walker.steps);
    } else {
      walker.steps = starts_.Of(query);
      if (walker.steps.empty()) return walker;  // Its component was dropped.
    }
    if (v != nullptr) {
      walker.name_hash = input.graph.names().Hash(*v);
      walker.original = *v;
      walker.degree = OriginalDegree(input, *v);
    } else {
      walker.original =
          graph_.OriginOf(std::ranges::max(walker.steps, {}, &WalkOrigin::weight).vertex);
      for (const Neighbor& edge : std::get<NewVertex>(query)) walker.degree += edge.weight;
    }
    return walker;
  }

  void WriteRow(const Walker& walker, Matrix<float>& matrix, size_t row) const {
    std::vector<SparseEntry> terms;
    terms.reserve(walker.steps.size());
    for (const WalkOrigin& step : walker.steps)
      terms.push_back({step.vertex, static_cast<float>(step.weight)});
    for (size_t panel = 0; panel < matrix.panel_count(); ++panel) {
      SumShortRows(terms, &moved_[panel * kPanelLanes], stride_, matrix.Panel(panel, row));
    }
  }

  const Embedding& embedding_;
  WalkGraph graph_;
  LocalPart local_part_;
  WalkStarts starts_;
  Matrix<float> basis_;
  size_t stride_;
  Array<uint16_t> moved_;  // The short rows of Z, scaled as in Columns.
};

}  // namespace

absl::StatusOr<std::unique_ptr<const Placer>> MakePlacer(
    const EmbedInput& input, const Embedding& embedding,
    std::shared_ptr<const LinearSystem> /*unused*/,  // NOLINT(performance-unnecessary-value-param)
    const Execution& execution) {
  auto placer = std::make_unique<PooledPlacer>(input, embedding, execution);
  SCHURVEC_RETURN_IF_ERROR(placer->Solve(execution));
  return placer;
}

double PlacingBytes(const JobShape& job, size_t queries) {
  const auto [vertices, arcs] = job.coarse;
  const auto cells = static_cast<double>(CellCount(job));
  const double rank = std::min<double>(cells, job.pipeline.embed.dimension);
  const double kept = 20 * vertices + 4 * job.original.vertices +
                      LocalPart::Bytes(vertices, arcs, static_cast<double>(job.terminals)) +
                      Matrix<uint16_t>::Bytes(vertices, cells) + Matrix<float>::Bytes(cells, rank);
  return kept + std::max(Columns::Bytes(job, vertices, cells), GroupBytes(job, queries));
}

}  // namespace schurvec::pooled
