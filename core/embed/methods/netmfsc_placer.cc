// A vertex x has the vector max(0, ln(m K[x, context])) B, with the embedding's own basis B.
// K is symmetric, so a few queries are solved for themselves, and many from the context.

#include "core/embed/methods/netmfsc_placer.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/status.h"
#include "core/dense/multiply.h"
#include "core/dense/symmetric.h"
#include "core/embed/methods/context.h"
#include "core/embed/methods/netmfsc.h"
#include "core/embed/methods/rows.h"
#include "core/embed/methods/walk_starts.h"
#include "core/solve/spread_solver.h"

namespace schurvec {
namespace {

// Queries are solved in groups of at most this many, which bounds the matrix.
constexpr size_t kGroupColumns = 2048;
constexpr size_t kContextGroupColumns = 512;

// A column from the context takes more sweeps, since it must be right at every vertex.
bool SolvesFromContext(size_t queries, size_t context, const EmbedOptions& options) {
  return options.window == kInfiniteWindow && queries > std::max(kGroupColumns, 3 * context);
}

class NetMfScPlacer : public Placer {
 public:
  // `context` is that of `embedding`, in the coarse graph.
  NetMfScPlacer(const EmbedInput& input, const Embedding& embedding,
                std::shared_ptr<const LinearSystem> system, std::vector<VertexId> context)
      : input_(input),
        dimension_(embedding.dimension),
        tolerance_(input.pipeline.embed.tolerance),
        system_(std::move(system)),
        solver_(input.coarse.kept, NetMfScSolverOptions(input), *system_),
        starts_(input),
        context_(std::move(context)),
        basis_(GatherRows(embedding.basis, context_.size(), embedding.rank())),
        bytes_(system_->bytes() + starts_.bytes() +
               ResidentBytesOf(embedding.basis, embedding.context)) {}

  absl::StatusOr<Array<float>> Vectors(std::span<const LookupQuery> queries,
                                       const Execution& execution) const override {
    if (GainsFromAsManyAs(queries.size())) {
      SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> rows, SolveFromContext(queries, execution));
      return ScatterRows(rows, {}, dimension_);
    }
    Array<float> vectors(queries.size() * dimension_);
    for (size_t first = 0; first < queries.size(); first += kGroupColumns) {
      SCHURVEC_ASSIGN_OR_RETURN(const std::vector<WalkStart> starts,
                                GroupAt(first, queries, execution));
      SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> rows, Solve(starts, execution));
      std::ranges::copy(ScatterRows(rows, {}, dimension_), &vectors[first * dimension_]);
    }
    return vectors;
  }

  size_t bytes() const override { return bytes_; }

  bool GainsFromAsManyAs(size_t queries) const override {
    return SolvesFromContext(queries, context_.size(), input_.pipeline.embed);
  }

  double WorkingBytes(size_t queries, size_t threads) const override {
    return std::max(
        0.0, NetMfScPlacingBytes(ShapeOf(input_, threads), queries) - static_cast<double>(bytes_));
  }

 private:
  absl::StatusOr<std::vector<WalkStart>> GroupAt(size_t first, std::span<const LookupQuery> queries,
                                                 const Execution& execution) const {
    std::vector<WalkStart> starts(std::min(kGroupColumns, queries.size() - first));
    SCHURVEC_RETURN_IF_ERROR(execution.TryParallelFor(starts.size(), [&](size_t i, size_t) {
      starts[i] = starts_.Of(queries[first + i]);
      return absl::OkStatus();
    }));
    return starts;
  }

  // One row for each start.
  absl::StatusOr<Matrix<float>> Solve(std::span<const WalkStart> starts,
                                      const Execution& execution) const {
    LogColumns logs;
    if (starts.size() == 1) {
      SCHURVEC_ASSIGN_OR_RETURN(const Array<float> column,
                                solver_.SolveOne(starts[0], context_, tolerance_, execution));
      logs.values =
          Matrix<float>::Of(column.size(), 1, [&](size_t i, size_t) { return column[i]; });
    } else {
      SCHURVEC_ASSIGN_OR_RETURN(
          logs, solver_.Solve(starts, context_, tolerance_, std::nullopt, execution));
    }
    return TransposeTimes(logs.values, basis_, execution);
  }

  // Row i has where the walks of query i start.
  absl::StatusOr<SparseMatrix> StartsOf(std::span<const LookupQuery> queries,
                                        const Execution& execution) const {
    SparseMatrix matrix;
    for (size_t first = 0; first < queries.size(); first += kGroupColumns) {
      SCHURVEC_ASSIGN_OR_RETURN(const std::vector<WalkStart> starts,
                                GroupAt(first, queries, execution));
      for (const WalkStart& start : starts) {
        for (const WalkOrigin& from : start)
          matrix.entries.push_back({from.vertex, static_cast<float>(from.weight)});
        matrix.EndRow();
      }
    }
    return matrix;
  }

  absl::StatusOr<Matrix<float>> SolveFromContext(std::span<const LookupQuery> queries,
                                                 const Execution& execution) const {
    const SlackGraph& kept = input_.coarse.kept;
    const double scale = OriginalWeight(input_);
    SCHURVEC_ASSIGN_OR_RETURN(const SparseMatrix query_starts, StartsOf(queries, execution));
    std::vector<VertexId> all(kept.vertex_count());
    std::iota(all.begin(), all.end(), 0);
    // Only a context vertex itself has 1 / degree taken from its column.
    std::vector<std::vector<size_t>> queries_at(context_.size());
    for (size_t i = 0; i < queries.size(); ++i) {
      const VertexId* v = std::get_if<VertexId>(&queries[i]);
      if (v == nullptr) continue;
      const auto found =
          std::ranges::lower_bound(context_, *v, {}, [&](VertexId c) { return kept.origins[c]; });
      if (found != context_.end() && kept.origins[*found] == *v)
        queries_at[found - context_.begin()].push_back(i);
    }

    auto vectors = Matrix<float>::Zero(queries.size(), basis_.columns());
    for (size_t first = 0; first < context_.size(); first += kContextGroupColumns) {
      std::vector<WalkStart> starts(std::min(kContextGroupColumns, context_.size() - first));
      for (size_t i = 0; i < starts.size(); ++i) starts[i] = {{context_[first + i], scale}};
      Matrix<float> logs(queries.size(), starts.size());
      const auto take = [&](size_t index, const Panel& panel, std::span<const RowId> rows) {
        Matrix<float> by_vertex(rows.size(), kPanelLanes);
        for (size_t v = 0; v < rows.size(); ++v)
          std::ranges::copy(panel.Row(rows[v]), by_vertex.Panel(0, v));
        SumSparseRows(query_starts.offsets.data(), queries.size(), query_starts.entries,
                      by_vertex.Panel(0), logs.Panel(index));
        for (size_t lane = 0; lane < logs.LanesOf(index); ++lane) {
          const size_t column = first + index * kPanelLanes + lane;
          const double degree = OriginalDegree(input_, kept.origins[context_[column]]);
          for (const size_t i : queries_at[column])
            logs.Panel(index, i)[lane] -= static_cast<float>(scale / degree);
        }
        TakeTruncatedLogs(logs.Panel(index), queries.size());
      };
      SCHURVEC_RETURN_IF_ERROR(
          SolveSpread({kept, starts, all, tolerance_}, take, execution).status());
      const auto basis =
          Matrix<float>::Of(starts.size(), basis_.columns(),
                            [&](size_t i, size_t j) { return basis_(first + i, j); });
      SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> part, Multiply(logs, basis, execution));
      AddScaled(1, part, vectors, execution);
    }
    return vectors;
  }

  EmbedInput input_;
  size_t dimension_;
  double tolerance_;
  std::shared_ptr<const LinearSystem> system_;
  WalkSolver solver_;
  WalkStarts starts_;
  std::vector<VertexId> context_;
  Matrix<float> basis_;
  size_t bytes_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<const Placer>> MakeNetMfScPlacer(
    const EmbedInput& input, const Embedding& embedding, std::shared_ptr<const LinearSystem> system,
    const Execution& execution) {
  if (system == nullptr) {
    SCHURVEC_ASSIGN_OR_RETURN(
        LinearSystem made,
        WalkSolver::SystemFor(input.coarse.kept, NetMfScSolverOptions(input), execution));
    system = std::make_shared<const LinearSystem>(std::move(made));
  }
  std::vector<VertexId> context;
  for (const VertexId v : embedding.context) {
    const std::optional<VertexId> kept = input.coarse.kept.Find(v);
    if (!kept) return absl::InternalError("the embedding was not made from this coarse graph");
    context.push_back(*kept);
  }
  return std::make_unique<NetMfScPlacer>(input, embedding, std::move(system), std::move(context));
}

double NetMfScPlacingBytes(const JobShape& job, size_t queries) {
  const EmbedOptions& options = job.pipeline.embed;
  const auto context = static_cast<double>(ContextSize(job));
  const auto columns = static_cast<double>(std::min(queries, kGroupColumns));
  const bool finite = options.window != kInfiniteWindow;
  const double placer = 40 * job.coarse.vertices + 24 * job.coarse.arcs + 4 * job.original.vertices;
  if (SolvesFromContext(queries, ContextSize(job), options)) {
    constexpr double kStartBytes = 512;  // Few have more than 32 origins.
    const auto rows = static_cast<double>(queries);
    const double group = std::min<double>(context, kContextGroupColumns);
    const double panels =
        std::min(static_cast<double>(job.threads), std::ceil(group / kPanelLanes));
    return placer + kStartBytes * rows + Matrix<float>::Bytes(rows, group) +
           2 * Matrix<float>::Bytes(rows + context, options.dimension) +
           panels * kPanelLanes * sizeof(float) * job.coarse.vertices +
           SpreadBytes({job.coarse.vertices, job.coarse.vertices, group, false}, job.coarse.arcs,
                       job.threads);
  }
  return placer +
         Matrix<float>::Bytes(context, columns + std::min<double>(context, options.dimension)) +
         WalkSolver::ScratchBytes({job.coarse.vertices, context, columns, finite}, job.threads);
}

}  // namespace schurvec
