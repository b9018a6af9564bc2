// The orthogonal factor U V' of a matrix U Sigma V'.
//
// The Newton-Schulz iteration X <- X (3 I - X' X) / 2 takes each singular value in (0, 1] to 1 and
// leaves the singular vectors alone. Unlike a library's decomposition it is made of products, which
// use all threads and can be cancelled.

#include "core/dense/orthogonal.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

#include "core/base/status.h"
#include "core/dense/multiply.h"

namespace schurvec {

absl::StatusOr<Matrix<float>> NearestOrthogonal(const Matrix<float>& matrix,
                                                const Execution& execution) {
  constexpr double kNoise = 1e-7;
  constexpr int kMostSteps = 100;  // A step multiplies a small singular value by 1.5.
  const size_t size = matrix.rows();
  double squares = 1e-60;
  for (const double value : std::span(matrix.Panel(0), matrix.panel_count() * size * kPanelLanes)) {
    squares += value * value;
  }
  auto x = Matrix<double>::Of(size, size, [&, norm = std::sqrt(squares)](size_t i, size_t j) {
    return matrix(i, j) / norm + (i == j ? kNoise : 0);
  });
  double defect = 1;
  for (int step = 0; step < kMostSteps && defect > kNoise; ++step) {
    const auto transposed =
        Matrix<double>::Of(size, size, [&](size_t i, size_t j) { return x(j, i); });
    SCHURVEC_ASSIGN_OR_RETURN(const Matrix<double> gram, Multiply(transposed, x, execution));
    defect = 0;
    const auto factor = Matrix<double>::Of(size, size, [&](size_t i, size_t j) {
      const double identity = i == j ? 1 : 0;
      defect = std::max(defect, std::abs(gram(i, j) - identity));
      return (3 * identity - gram(i, j)) / 2;
    });
    SCHURVEC_ASSIGN_OR_RETURN(x, Multiply(x, factor, execution));
  }
  return Matrix<float>::Of(size, size, std::cref(x));
}

}  // namespace schurvec
