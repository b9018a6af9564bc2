// NetMFSC, from Fahrbach et al., ICML 2020. With K the sum of the walks on the coarse graph,
//
//     S = max(0, ln(m K[terminals, context])) = U Sigma V'        E = U sqrt(Sigma)
//
// K is symmetric, so the solver works on whichever of the terminals and the context is smaller, and
// the factors come from that side's Gram matrix.

#include "core/embed/methods/netmfsc.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/base/array.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/dense/multiply.h"
#include "core/embed/methods/context.h"
#include "core/embed/methods/factor.h"
#include "core/embed/methods/methods.h"
#include "core/embed/methods/netmfsc_placer.h"
#include "core/embed/methods/rows.h"

namespace schurvec {
namespace {

// The solver learns from its first columns, so they must not be alike.
std::vector<VertexId> ShuffledPlaces(size_t count) {
  std::vector<VertexId> places(count);
  std::iota(places.begin(), places.end(), 0);
  Random(0).Shuffle(places);
  return places;
}

// The solver's values go up to about the total weight over the least degree.
bool OutgrowsFloat(const EmbedInput& input) {
  const double least = 1e-32 * OriginalWeight(input) * (1 - input.pipeline.coarsen.theta);
  return std::ranges::any_of(input.coarse.kept.slack,
                             [&](double slack) { return slack > 0 && slack < least; });
}

double NetMfScBytes(const JobShape& job) {
  const auto& [original, coarse, terminal_count, pipeline, threads, unused] = job;
  const EmbedOptions& options = pipeline.embed;
  const auto terminals = static_cast<double>(terminal_count);
  const auto context = static_cast<double>(ContextSize(job));
  const double rows = std::max(terminals, context);
  const double columns = std::min(terminals, context);
  const double rank = std::min<double>(columns, options.dimension);
  const bool finite = options.window != kInfiniteWindow;

  const double system = SystemBytes(coarse.vertices, coarse.arcs);
  const double reducing = finite ? 0 : ReducingBytes(coarse.vertices, coarse.arcs);
  const double matrix = Matrix<float>::Bytes(rows, columns);
  const double solving =
      matrix + WalkSolver::ScratchBytes({coarse.vertices, rows, columns, finite,
                                         1 - pipeline.coarsen.theta, options.tolerance},
                                        threads);
  const double sides = Matrix<float>::Bytes(rows + 3 * columns, rank);
  const double factoring = matrix + std::max(sides, FactorBytes(rows, columns, options.dimension));
  const double result = sides + sizeof(float) * (terminals * options.dimension + context * rank);
  return system + sizeof(VertexStream) * coarse.vertices +
         std::max({reducing, solving, factoring, result});
}

bool DrawsContext(const EmbedOptions& options) {
  return options.context.kind == Context::Kind::kAuto ||
         options.context.kind == Context::Kind::kSample;
}

const char* AdviceToFitNetMfSc(const EmbedOptions& options) {
  return options.context.kind == Context::Kind::kAuto
             ? "use fewer terminals, a smaller context or a lower dimension"
             : "use a smaller context, such as auto, or fewer terminals";
}

}  // namespace

constinit const MethodSpec kNetMfScMethod = {
    .name = "netmfsc",
    .windows = Windows::kAny,
    .own_options = {"context", "tolerance"},
    .uses_slack = true,
    .uses_seed = DrawsContext,
    .embed = EmbedNetMfSc,
    .inherited_bytes =
        [](const Embedding& base) { return static_cast<double>(3 * BytesOf(base.streams)); },
    .empty_row_cause = "with no context vertex near",
    .peak_bytes = NetMfScBytes,
    .advice_to_fit = AdviceToFitNetMfSc,
    .context_size = ContextSize,
    .make_placer = MakeNetMfScPlacer,
    .placing_bytes = NetMfScPlacingBytes,
};

WalkSolver::Options NetMfScSolverOptions(const EmbedInput& input) {
  const EmbedOptions& embed = input.pipeline.embed;
  const size_t terminals = input.terminals.size();
  const size_t context =
      ContextSize(input.graph, terminals, input.coarse.kept.vertex_count(), embed);
  WalkSolver::Options options{.scale = OriginalWeight(input),
                              .workload = {std::min(terminals, context), embed.tolerance}};
  if (embed.window != kInfiniteWindow) options.window = embed.window;
  return options;
}

absl::StatusOr<Embedding> EmbedNetMfSc(const EmbedInput& input, const Execution& execution,
                                       LinearSystem* keep_system) {
  const EmbedOptions& options = input.pipeline.embed;
  const SlackGraph& kept = input.coarse.kept;
  const std::vector<VertexId> terminals = CoarseTerminals(input);
  const size_t context_size =
      ContextSize(input.graph, terminals.size(), kept.vertex_count(), options);
  const bool from_terminals = terminals.size() < context_size;
  const std::vector<VertexId> places = ShuffledPlaces(std::min(terminals.size(), context_size));

  ChosenContext chosen;
  const std::vector<VertexId>& context = chosen.vertices;
  LogColumns matrix;
  {
    execution.Report(Stage::kContext, 0);
    const WalkSolver::Options solving = NetMfScSolverOptions(input);
    SCHURVEC_ASSIGN_OR_RETURN(LinearSystem system, WalkSolver::SystemFor(kept, solving, execution));
    const WalkSolver solver(kept, solving, system);
    SCHURVEC_ASSIGN_OR_RETURN(chosen, ChooseContext(input, terminals, solver, execution));

    execution.Report(Stage::kSolve, 0);
    std::vector<WalkStart> starts;
    starts.reserve(places.size());
    for (const VertexId place : places) {
      starts.push_back({OriginOf(input, (from_terminals ? terminals : context)[place])});
    }
    SCHURVEC_ASSIGN_OR_RETURN(matrix, solver.Solve(starts, from_terminals ? context : terminals,
                                                   options.tolerance, Stage::kSolve, execution));
    if (keep_system != nullptr) *keep_system = std::move(system);
  }

  execution.Report(Stage::kFactor, 0);
  SCHURVEC_ASSIGN_OR_RETURN(RightFactors factors,
                            Factor(matrix.values, options.dimension, options.tolerance, execution));
  // With X = S, E = X V / sqrt(Sigma) and B = V / sqrt(Sigma). With X = S', the V of X is the U of
  // S, so E = V sqrt(Sigma) and B = X V / Sigma^(3/2).
  const Matrix<float> solved_side = factors.Scaled(from_terminals ? 0.5 : -0.5);
  SCHURVEC_ASSIGN_OR_RETURN(
      const Matrix<float> other_side,
      Multiply(matrix.values, factors.Scaled(from_terminals ? -1.5 : -0.5), execution));
  matrix.values = {};

  Embedding embedding{.dimension = options.dimension, .estimated_error = matrix.relative_error};
  const size_t rank = factors.rank();
  embedding.singular_values = std::move(factors.singular_values);
  embedding.vectors = from_terminals ? ScatterRows(solved_side, places, options.dimension)
                                     : ScatterRows(other_side, {}, options.dimension);
  embedding.basis =
      from_terminals ? ScatterRows(other_side, {}, rank) : ScatterRows(solved_side, places, rank);
  for (const VertexId v : context) embedding.context.push_back(kept.origins[v]);
  embedding.streams = std::move(chosen.streams);
  FixSigns(embedding);
  WarnIfUnconfirmed(options.tolerance, embedding);
  if (OutgrowsFloat(input)) {
    embedding.warnings.emplace_back(
        "some vertices have under 1e-32 of the total weight, so their vectors may be too short");
  }
  return embedding;
}

}  // namespace schurvec
