// What NetMF, LINE and NetSMF share. Each gives a symmetric matrix S = U Sigma V' over all vertices
// of a graph without slack, and the embedding is the terminals' rows of U sqrt(Sigma).

#include "core/embed/methods/whole_matrix.h"

#include <utility>

#include "core/dense/tile.h"
#include "core/embed/methods/plain_method.h"
#include "core/embed/methods/rows.h"

namespace schurvec {

absl::StatusOr<Embedding> EmbedPlainGraph(
    const EmbedInput& input,
    absl::FunctionRef<absl::StatusOr<SymmetricFactors>(const PlainGraph&)> factors_of) {
  const bool uses_original = input.pipeline.coarsen.coarsener == Coarsener::kNone;
  const PlainGraph graph(uses_original ? input.graph.adjacency() : input.coarse.kept.adjacency);
  const std::span<const VertexId> terminals = input.terminals.vertices();
  const std::vector<VertexId> rows =
      uses_original ? std::vector(terminals.begin(), terminals.end()) : CoarseTerminals(input);

  const EmbedOptions& options = input.pipeline.embed;
  SCHURVEC_ASSIGN_OR_RETURN(SymmetricFactors factors, factors_of(graph));
  const auto kept =
      Matrix<float>::Of(rows.size(), factors.vectors.columns(),
                        [&](size_t i, size_t j) { return factors.vectors(rows[i], j); });
  Embedding embedding{.dimension = options.dimension,
                      .vectors = ScatterRows(kept, {}, options.dimension),
                      .singular_values = std::move(factors.singular_values)};
  FixSigns(embedding);
  return embedding;
}

GraphSize PlainSize(const JobShape& job) {
  return job.pipeline.coarsen.coarsener == Coarsener::kNone ? job.original : job.coarse;
}

double PlainMethodBytes(const JobShape& job) {
  const GraphSize graph = PlainSize(job);
  const double dimension = job.pipeline.embed.dimension;
  return 16 * graph.vertices + sizeof(SparseEntry) * graph.arcs +
         FactorSymmetricBytes(graph.vertices, dimension) +
         2 * Matrix<float>::Bytes(static_cast<double>(job.terminals), dimension);
}

absl::StatusOr<Embedding> EmbedWholeMatrix(const EmbedInput& input, const Execution& execution) {
  return SpecOf(input.pipeline.embed.method).embed(input, execution, nullptr);
}

double WholeMatrixBytes(GraphSize graph, size_t terminals, const EmbedOptions& options,
                        size_t threads) {
  return SpecOf(options.method).peak_bytes({graph, graph, terminals, {.embed = options}, threads});
}

}  // namespace schurvec
