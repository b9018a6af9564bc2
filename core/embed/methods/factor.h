#ifndef SCHURVEC_CORE_EMBED_METHODS_FACTOR_H_
#define SCHURVEC_CORE_EMBED_METHODS_FACTOR_H_

#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/dense/eigenpairs.h"

namespace schurvec {

// The leading part of X = U Sigma V', without singular values that are only rounding noise.
struct RightFactors {
  std::vector<double> singular_values;
  Matrix<float> vectors;  // V, which may have spare columns.

  size_t rank() const { return singular_values.size(); }

  // V Sigma^power
  Matrix<float> Scaled(double power) const;
};

// Up to `dimension` factors of a matrix without negative entries, through X' X. A tight
// `tolerance` or a small matrix gets double precision.
absl::StatusOr<RightFactors> Factor(const Matrix<float>& x, size_t dimension, double tolerance,
                                    const Execution& execution);

struct SymmetricFactors {
  std::vector<double> singular_values;
  Matrix<float> vectors;  // U sqrt(Sigma)
};

// The same for a symmetric matrix that is only known by its products.
absl::StatusOr<SymmetricFactors> FactorSymmetric(BlockProduct multiply, size_t size,
                                                 size_t dimension, const Execution& execution);

// The memory that each needs.
double FactorSymmetricBytes(double size, double dimension);
double FactorBytes(double rows, double columns, double dimension);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_FACTOR_H_
