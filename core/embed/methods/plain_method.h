#ifndef SCHURVEC_CORE_EMBED_METHODS_PLAIN_METHOD_H_
#define SCHURVEC_CORE_EMBED_METHODS_PLAIN_METHOD_H_

#include "absl/functional/function_ref.h"
#include "core/base/status.h"
#include "core/embed/methods/factor.h"
#include "core/embed/methods/methods.h"

// What the methods of the paper's experiments share: see EmbedWholeMatrix().
namespace schurvec {

// They change with the max degree, so they take the paper's.
inline constexpr uint32_t kPaperMaxDegree = 30;
inline constexpr uint32_t kPaperWindow = 10;

absl::StatusOr<Embedding> EmbedPlainGraph(
    const EmbedInput& input,
    absl::FunctionRef<absl::StatusOr<SymmetricFactors>(const PlainGraph&)> factors_of);

// `matrix_of` gives a PlainGraph's symmetric matrix, or an error.
template <typename MatrixOf>
absl::StatusOr<Embedding> EmbedMatrixOf(const EmbedInput& input, const Execution& execution,
                                        MatrixOf matrix_of) {
  return EmbedPlainGraph(input, [&](const PlainGraph& graph) -> absl::StatusOr<SymmetricFactors> {
    execution.Report(Stage::kSolve, 0);
    SCHURVEC_ASSIGN_OR_RETURN(const auto matrix, matrix_of(graph));
    execution.Report(Stage::kFactor, 0);
    const auto multiply = [&](const Matrix<float>& x) { return matrix.Times(x, execution); };
    return FactorSymmetric(multiply, graph.size(), input.pipeline.embed.dimension, execution);
  });
}

GraphSize PlainSize(const JobShape& job);

// With a matrix that has entries only at the edges.
double PlainMethodBytes(const JobShape& job);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_PLAIN_METHOD_H_
