// A vertex x has the vector max(0, ln(m K[x, context])) B, with the embedding's own basis B.

#include "core/embed/netmfsc_placer.h"

#include <algorithm>
#include <utility>

#include "core/base/status.h"
#include "core/dense/multiply.h"
#include "core/embed/context.h"
#include "core/embed/netmfsc.h"
#include "core/embed/rows.h"
#include "core/embed/walk_starts.h"

namespace schurvec {
namespace {

// Queries are solved in groups of at most this many, which bounds the matrix.
constexpr size_t kGroupColumns = 2048;

class NetMfScPlacer : public Placer {
 public:
  // `context` is that of `embedding`, in the coarse graph.
  NetMfScPlacer(const EmbedInput& input, const Embedding& embedding,
                std::shared_ptr<const LinearSystem> system, std::vector<VertexId> context)
      : dimension_(embedding.dimension),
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
    Array<float> vectors(queries.size() * dimension_);
    for (size_t first = 0; first < queries.size(); first += kGroupColumns) {
      std::vector<WalkStart> starts(std::min(kGroupColumns, queries.size() - first));
      SCHURVEC_RETURN_IF_ERROR(execution.TryParallelFor(starts.size(), [&](size_t i, size_t) {
        starts[i] = starts_.Of(queries[first + i]);
        return absl::OkStatus();
      }));
      SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> rows, Solve(starts, execution));
      std::ranges::copy(ScatterRows(rows, {}, dimension_), &vectors[first * dimension_]);
    }
    return vectors;
  }

  size_t bytes() const override { return bytes_; }

 private:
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
  return 40 * job.coarse.vertices + 24 * job.coarse.arcs + 4 * job.original.vertices +
         Matrix<float>::Bytes(context, columns + std::min<double>(context, options.dimension)) +
         WalkSolver::ScratchBytes({job.coarse.vertices, context, columns, finite}, job.threads);
}

}  // namespace schurvec
