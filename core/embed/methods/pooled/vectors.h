#ifndef SCHURVEC_CORE_EMBED_METHODS_POOLED_VECTORS_H_
#define SCHURVEC_CORE_EMBED_METHODS_POOLED_VECTORS_H_

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/base/random.h"
#include "core/dense/matrix.h"
#include "core/embed/embedding.h"
#include "core/embed/methods/pooled/kernels.h"
#include "core/embed/options.h"

namespace schurvec::pooled {

// The last steps of the method, which terminals, other vertices and the index share.

// Columns hold kGain * Y[v, c] / pi[c].
inline constexpr double kGain = 5;

// The weight of a vertex's row of the matrix.
float RowWeight(double degree, const Pooling& pooling);

// For each cell, by the square root of how many of the rows' walks end there. `sums` has the sum
// of each column.
void WeighColumns(std::span<const float> sums, const Pooling& pooling, std::span<float> weights);

struct Basis {
  Matrix<float> vectors;  // V W / Sigma
  std::vector<double> singular_values;

  // Row by row, times the column weights. The rows of other vertices then need none.
  Array<float> Weighted(std::span<const float> column_weights) const;
};

absl::StatusOr<Basis> FindBasis(const Matrix<float>& matrix, const EmbedOptions& options,
                                const Execution& execution);

// The root mean square of the lengths that the rows of `product`, the matrix times the basis, get
// in their vectors.
double UsualLength(const Matrix<float>& product, std::span<const double> degrees,
                   const Pooling& pooling, const Execution& execution);

// What a vertex's vector depends on beside its row of the matrix.
struct Surroundings {
  double degree = 0;  // In the original graph. With 0, the vector is zero.
  // The local part: the sum of these weights, each times the signs that its hash draws.
  absl::InlinedVector<std::pair<uint64_t, float>, 16> signs = {};
};

// Writes the vectors of one vertex after another. For one thread at a time.
class VectorWriter {
 public:
  // Both must outlive this.
  VectorWriter(const Matrix<float>& product, const Pooling& pooling, uint64_t seed)
      : product_(product), pooling_(pooling), seed_(seed) {}

  void Write(size_t row, const Surroundings& around, std::span<float> vector);

 private:
  const Matrix<float>& product_;
  const Pooling& pooling_;
  const uint64_t seed_;
  Array<float> local_;
  std::vector<Random> sources_;
  std::vector<Signs> terms_;
};

// Places vertices in a frame that exists, so many at a time.
inline constexpr size_t kGroupRows = 1024;

// Writes the gains of the walks of vertex `i` to a row of `matrix`, before any logarithm.
using RowMaker = absl::FunctionRef<Surroundings(size_t i, Matrix<float>& matrix, size_t row)>;

absl::StatusOr<Array<float>> PlaceInFrame(size_t count, RowMaker make_row,
                                          const Matrix<float>& basis, const Pooling& pooling,
                                          const EmbedOptions& options, const Execution& execution);

}  // namespace schurvec::pooled

#endif  // SCHURVEC_CORE_EMBED_METHODS_POOLED_VECTORS_H_
