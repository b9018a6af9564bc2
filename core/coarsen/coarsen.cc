// Coarsening by Fahrbach et al., "Faster Graph Embeddings via Coarsening", ICML 2020: their
// Algorithm 1 (the Schur complement) and Algorithm 2 (random contraction), both with slack.

#include "core/coarsen/coarsen.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/coarsen/dense_schur.h"
#include "core/coarsen/further.h"
#include "core/coarsen/payoff.h"
#include "core/coarsen/rounds.h"

namespace schurvec {
namespace {

// The automatic max degree expects the default context, whatever is then asked for, so that one
// coarse graph serves every embedding of its terminals.
constexpr size_t kExpectedContext = 2048;

// Contraction never adds edges, so what stops it is the error, which grows with the degree.
constexpr uint32_t kAutoContractionDegree = 8;

using SlackOf = absl::FunctionRef<double(VertexId)>;

ShrinkingGraph StartingGraph(const Graph& graph, double scale, SlackOf slack_of,
                             const TerminalSet& terminals) {
  std::vector<bool> has_terminal(graph.vertex_count());
  for (const VertexId t : terminals.vertices()) has_terminal[graph.ComponentOf(t)] = true;
  ShrinkingGraph shrinking(graph.adjacency(), scale);
  for (VertexId v = 0; v < graph.vertex_count(); ++v) {
    if (has_terminal[graph.ComponentOf(v)]) {
      shrinking.slack(v) = slack_of(v);
    } else {
      shrinking.Remove(v);
    }
  }
  return shrinking;
}

// Starts from the edges of `graph` times `scale`.
absl::StatusOr<CoarseGraph> CoarsenWithSlack(const Graph& graph, double scale, SlackOf slack_of,
                                             const TerminalSet& terminals,
                                             const CoarsenOptions& options, bool records,
                                             const Execution& execution) {
  SCHURVEC_RETURN_IF_ERROR(CheckCoarsenOptions(options));
  if (terminals.size() == 0) return InvalidVerticesError("the list of terminals is empty");
  execution.Report(Stage::kCoarsen, 0);

  EliminationPlan plan{.keep = terminals.vertices(), .reports_progress = true};
  if (options.coarsener == Coarsener::kContraction) {
    plan.rule = ContractionRule(options.seed);
    plan.max_degree = options.max_degree.value_or(kAutoContractionDegree);
  } else if (options.coarsener == Coarsener::kNone) {
    plan.max_degree = 0;  // Every non-terminal that is left has a neighbour.
  } else if (options.max_degree) {
    plan.max_degree = *options.max_degree;
    plan.until_dense = plan.max_degree >= graph.vertex_count();
  } else {
    plan.while_it_pays = Workload{.columns = std::min(terminals.size(), kExpectedContext)};
  }
  ShrinkingGraph start = StartingGraph(graph, scale, slack_of, terminals);
  SCHURVEC_ASSIGN_OR_RETURN(
      CoarseGraph coarse,
      plan.while_it_pays && options.in_rounds
          ? EliminateInRounds({plan.keep, records}, std::move(start), graph.names(), execution)
          : Eliminate(plan, std::move(start), execution));
  if (plan.until_dense && coarse.kept.vertex_count() > terminals.size()) {
    SCHURVEC_RETURN_IF_ERROR(FinishDensely(terminals.vertices(), coarse, execution));
  }
  if (!records) coarse.eliminated = {};
  execution.Report(Stage::kCoarsen, 1);
  return coarse;
}

absl::StatusOr<CoarseGraph> CoarsenWhole(const Graph& graph, const TerminalSet& terminals,
                                         const CoarsenOptions& options, bool records,
                                         const Execution& execution) {
  const double theta = options.theta;
  const auto slack_of = [&](VertexId v) {
    return (1 - theta) * graph.adjacency().WeightedDegree(v);
  };
  return CoarsenWithSlack(graph, theta, slack_of, terminals, options, records, execution);
}

}  // namespace

absl::Status CheckCoarsenOptions(const CoarsenOptions& options) {
  if (options.theta > 0 && options.theta < 1) return absl::OkStatus();
  return InvalidOptionError(
      absl::StrCat("theta must be above 0 and below 1; it is ", FormatNumber(options.theta)));
}

absl::StatusOr<CoarseGraph> Coarsen(const Graph& graph, const TerminalSet& terminals,
                                    const CoarsenOptions& options, const Execution& execution) {
  return CoarsenWhole(graph, terminals, options, /*records=*/true, execution);
}

absl::StatusOr<CoarseGraph> CoarsenWithoutRecord(const Graph& graph, const TerminalSet& terminals,
                                                 const CoarsenOptions& options,
                                                 const Execution& execution) {
  return CoarsenWhole(graph, terminals, options, /*records=*/false, execution);
}

absl::StatusOr<CoarseGraph> CoarsenFurther(const Graph& graph, std::span<const double> slack,
                                           const TerminalSet& terminals,
                                           const CoarsenOptions& options,
                                           const Execution& execution) {
  const auto slack_of = [&](VertexId v) { return slack[v]; };
  return CoarsenWithSlack(graph, 1, slack_of, terminals, options, /*records=*/true, execution);
}

}  // namespace schurvec
