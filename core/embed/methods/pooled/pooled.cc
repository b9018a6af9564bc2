// Pooled NetMFSC. Its columns are cells that cover the coarse graph, rather than single vertices.
// With X[t, c] the chance that a walk from t ends in cell c after two steps or more,
//
//     S[t, c] = ln(1 + gain X[t, c] / pi[c]) * row weight * column weight = U Sigma V'
//
// A vector is a row of U W, where W is a flatter Sigma, with its length tempered and a small local
// part added.
// docs/methods.md gives each step and what it is worth.

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/array.h"
#include "core/base/status.h"
#include "core/dense/multiply.h"
#include "core/embed/methods/factor.h"
#include "core/embed/methods/methods.h"
#include "core/embed/methods/pooled/cells.h"
#include "core/embed/methods/pooled/columns.h"
#include "core/embed/methods/pooled/local_part.h"
#include "core/embed/methods/pooled/placer.h"
#include "core/embed/methods/pooled/vectors.h"
#include "core/embed/methods/rows.h"

namespace schurvec {
namespace pooled {
namespace {

constexpr size_t kTerminalsPerTask = 128;

// One run of the method, afresh or in the frame of an earlier one.
class Run {
 public:
  Run(const EmbedInput& input, const Execution& execution)
      : options_(input.pipeline.embed), execution_(execution), graph_(input, execution) {
    for (const VertexId t : input.terminals.vertices())
      degrees_.push_back(OriginalDegree(input, t));
    result_.dimension = options_.dimension;
    result_.pooling.name_hashes = graph_.name_hashes;
    execution.Report(Stage::kContext, 0);
  }

  absl::StatusOr<Embedding> Afresh() && {
    Pooling& pooling = result_.pooling;
    SCHURVEC_ASSIGN_OR_RETURN(Cells cells, DrawCells(graph_, execution_));
    pooling.shares = SharesOf(graph_, cells.of_vertex, cells.count);
    pooling.cells = std::move(cells.of_vertex);
    pooling.usual_degree = UsualDegree();

    SCHURVEC_RETURN_IF_ERROR(FillMatrix(/*weigh_columns=*/true));
    SCHURVEC_ASSIGN_OR_RETURN(const Basis basis, FindBasis(matrix_, options_, execution_));
    SCHURVEC_RETURN_IF_ERROR(Project(basis.vectors));
    result_.singular_values = basis.singular_values;
    result_.basis = basis.Weighted(column_weights_);
    pooling.usual_length = UsualLength(matrix_, degrees_, pooling, execution_);
    return std::move(*this).Finish();
  }

  absl::StatusOr<Embedding> InFrameOf(const Embedding& base, double weight_scale) && {
    Pooling& pooling = result_.pooling;
    SCHURVEC_ASSIGN_OR_RETURN(Cells cells, InheritCells(graph_, base.pooling, execution_));
    pooling.cells = std::move(cells.of_vertex);
    pooling.shares = SharesOf(graph_, pooling.cells, base.pooling.shares.size());
    pooling.usual_degree = base.pooling.usual_degree * weight_scale;
    pooling.usual_length = base.pooling.usual_length;
    result_.singular_values = base.singular_values;
    result_.basis = base.basis;

    SCHURVEC_RETURN_IF_ERROR(FillMatrix(/*weigh_columns=*/false));
    SCHURVEC_RETURN_IF_ERROR(Project(GatherRows(base.basis, base.column_count(), base.rank())));
    return std::move(*this).Finish();
  }

 private:
  double UsualDegree() const {
    std::vector<double> degrees = degrees_;
    std::erase(degrees, 0);
    return degrees.empty() ? 1 : Median(std::move(degrees));
  }

  absl::Status FillMatrix(bool weigh_columns) {
    execution_.Report(Stage::kSolve, 0);
    const Columns columns(graph_, result_.pooling);
    matrix_ = Matrix<float>(degrees_.size(), columns.count());
    std::vector<float> sums(matrix_.panel_count() * kPanelLanes);
    const auto take = [&](size_t index, const Panel& panel, std::span<const RowId> rows) {
      std::array<float, kPanelLanes> lanes{};
      for (size_t i = 0; i < rows.size(); ++i) {
        CopyAndAdd(panel.Row(rows[i]).data(), matrix_.Panel(index, i), lanes.data());
      }
      std::ranges::copy(lanes, &sums[index * kPanelLanes]);
    };
    SCHURVEC_ASSIGN_OR_RETURN(result_.estimated_error,
                              columns.Solve(graph_.terminals, take, execution_));
    column_weights_.assign(sums.size(), 1);
    if (weigh_columns) WeighColumns(sums, result_.pooling, column_weights_);

    return execution_.TryParallelFor(
        DivideRoundingUp(degrees_.size(), kTerminalsPerTask), [&](size_t task, size_t) {
          const size_t first = task * kTerminalsPerTask;
          std::vector<float> row_weights;
          for (size_t i = first; i < std::min(degrees_.size(), first + kTerminalsPerTask); ++i) {
            FetchAhead(graph_.adjacency, graph_.terminals, i);
            TakeOutShortWalks(columns, i);
            row_weights.push_back(RowWeight(degrees_[i], result_.pooling));
          }
          for (size_t panel = 0; panel < matrix_.panel_count(); ++panel) {
            TakeWeightedLogs(matrix_.Panel(panel, first), row_weights,
                             &column_weights_[panel * kPanelLanes]);
          }
          return absl::OkStatus();
        });
  }

  // Those of no step or one. They would only say which cells the terminal touches.
  void TakeOutShortWalks(const Columns& columns, size_t row) {
    const VertexId t = graph_.terminals[row];
    const auto take_out = [&](VertexId end, double chance) {
      if (columns.CellOf(end) == kNoCell) return;
      matrix_(row, columns.CellOf(end)) -= static_cast<float>(chance * columns.Unmoved(end));
    };
    take_out(t, 1);
    graph_.adjacency.ForEachNeighbor(
        t, [&](VertexId u, double weight) { take_out(u, weight / graph_.pivots[t]); });
  }

  absl::Status Project(const Matrix<float>& basis) {
    execution_.Report(Stage::kFactor, 0.8);
    SCHURVEC_ASSIGN_OR_RETURN(matrix_, Multiply(matrix_, basis, execution_));
    return absl::OkStatus();
  }

  absl::StatusOr<Embedding> Finish() && {
    const LocalPart local_part(graph_, execution_);
    const size_t dimension = options_.dimension;
    result_.vectors.resize(degrees_.size() * dimension);
    SCHURVEC_RETURN_IF_ERROR(execution_.TryParallelFor(
        DivideRoundingUp(degrees_.size(), kTerminalsPerTask), [&](size_t task, size_t) {
          VectorWriter writer(matrix_, result_.pooling, options_.seed);
          Walker walker;
          for (size_t i = task * kTerminalsPerTask;
               i < std::min(degrees_.size(), (task + 1) * kTerminalsPerTask); ++i) {
            FetchAhead(graph_.adjacency, graph_.terminals, i);
            const VertexId t = graph_.terminals[i];
            walker.name_hash = graph_.name_hashes[t];
            walker.original = graph_.OriginOf(t);
            walker.degree = degrees_[i];
            graph_.FirstSteps(t, walker.steps);
            writer.Write(i, local_part.Of(walker), {&result_.vectors[i * dimension], dimension});
          }
          return absl::OkStatus();
        }));
    WarnIfUnconfirmed(options_.tolerance, result_);
    return std::move(result_);
  }

  const EmbedOptions& options_;
  const Execution& execution_;
  const WalkGraph graph_;
  std::vector<double> degrees_;  // The terminals', in the original graph.
  std::vector<float> column_weights_;
  Matrix<float> matrix_;  // S, and then its product with the basis.
  Embedding result_;
};

bool CanBeBase(const Embedding& embedding) {
  const Pooling& pooling = embedding.pooling;
  const auto is_cell = [&](CellId cell) { return cell == kNoCell || cell < pooling.shares.size(); };
  return embedding.context.empty() &&
         embedding.basis.size() == pooling.shares.size() * embedding.rank() &&
         pooling.name_hashes.size() == pooling.cells.size() &&
         std::ranges::all_of(pooling.cells, is_cell) &&
         (pooling.shares.empty() || pooling.usual_degree > 0);
}

double PeakBytes(const JobShape& job) {
  const auto [vertices, arcs] = job.coarse;
  const auto terminals = static_cast<double>(job.terminals);
  const auto cells = static_cast<double>(CellCount(job));
  const double dimension = job.pipeline.embed.dimension;
  const double rank = std::min(cells, dimension);
  const double product = Matrix<float>::Bytes(terminals + 3 * cells, rank);

  const double drawing = 48 * vertices + 8 * cells * static_cast<double>(job.threads + 2);
  const double with_matrix = Matrix<float>::Bytes(terminals, cells) +
                             std::max({Columns::Bytes(job, terminals, cells),
                                       FactorBytes(terminals, cells, dimension), product});
  const double finishing =
      product + LocalPart::Bytes(vertices, arcs, terminals) + sizeof(float) * terminals * dimension;
  return 28 * vertices + 20 * terminals + std::max({drawing, with_matrix, finishing});
}

}  // namespace
}  // namespace pooled

constinit const MethodSpec kPooledMethod = {
    .name = "pooled",
    .tolerance = 0.3,
    .windows = Windows::kOnlyTheDefault,
    .coarsens_in_rounds = true,
    .own_options = {"context", "tolerance"},
    .uses_slack = true,
    .uses_seed = [](const EmbedOptions&) { return true; },
    .embed = [](const EmbedInput& input, const Execution& execution,
                LinearSystem*) { return pooled::Run(input, execution).Afresh(); },
    .inherit_frame =
        [](const EmbedInput& input, const Embedding& base, double weight_scale,
           const Execution& execution) {
          return pooled::Run(input, execution).InFrameOf(base, weight_scale);
        },
    .inherited_bytes =
        [](const Embedding& base) {
          return static_cast<double>(40 * base.pooling.cells.size() + 2 * BytesOf(base.basis));
        },
    .can_be_base = pooled::CanBeBase,
    .peak_bytes = pooled::PeakBytes,
    .advice_to_fit =
        [](const EmbedOptions&) {
          return "use fewer terminals, a smaller context or a lower dimension";
        },
    .context_size = pooled::CellCount,
    .make_placer = pooled::MakePlacer,
    .placing_bytes = pooled::PlacingBytes,
};

}  // namespace schurvec
