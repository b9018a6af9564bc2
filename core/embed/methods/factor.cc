// The leading singular values and right vectors of X, as eigenpairs of its Gram matrix:
//
//     X' X = V Sigma^2 V'
//
// That is summed in 16-bit integers and iterated on in float where the tolerance allows, and
// otherwise worked out in double. A large symmetric X is never squared: the iteration multiplies by
// it twice.

#include "core/embed/methods/factor.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/status.h"
#include "core/dense/multiply.h"
#include "core/dense/tile.h"

namespace schurvec {
namespace {

// Singular values below these shares of the first are noise: of X itself, and of a float X' X.
constexpr double kPreciseNoise = 3e-6;
constexpr double kRoughNoise = 5e-4;

constexpr double kLeastRoughTolerance = 2e-3;

bool SuitsIteration(size_t size, size_t count) { return size > 2 * BlockSize(count); }

// Such a symmetric matrix is written out and factored in double.
bool IsSmall(size_t size, size_t count) { return size <= 1500 || !SuitsIteration(size, count); }

// From the eigenpairs of X' X. `precise` says whether those were worked out in double.
RightFactors FactorsOfGram(Eigenpairs gram, bool precise) {
  RightFactors factors{.vectors = std::move(gram.vectors)};
  const double noise = std::pow(precise ? kPreciseNoise : kRoughNoise, 2) * gram.values.front();
  for (const double value : gram.values) {
    if (value > noise && value > 0) factors.singular_values.push_back(std::sqrt(value));
  }
  return factors;
}

// Drops the noise that an iteration leaves where the exact eigenvectors have zeros.
template <typename T>
void ClearEmptyColumns(const Matrix<T>& gram, Matrix<float>& vectors) {
  for (size_t row = 0; row < gram.rows(); ++row) {
    if (gram(row, row) != 0) continue;
    for (size_t i = 0; i < vectors.columns(); ++i) vectors(row, i) = 0;
  }
}

template <typename T>
bool IsZero(const Matrix<T>& gram) {
  for (size_t i = 0; i < gram.rows(); ++i) {
    if (gram(i, i) != 0) return false;
  }
  return true;
}

// The matrix is symmetric, so x' times each panel is a piece of the product.
void MultiplyVector(const Matrix<double>& gram, const double* x, double* y,
                    const Execution& execution) {
  execution.ParallelFor(gram.panel_count(), [&](size_t panel, size_t /*worker*/) {
    alignas(64) std::array<double, kPanelLanes> sums{};
    for (size_t first = 0; first < gram.rows(); first += kPanelLanes) {
      AddProduct(TileProduct<double>{x + first, false, gram.Panel(panel, first), sums.data(), 1,
                                     std::min(kPanelLanes, gram.rows() - first)});
    }
    std::copy_n(sums.begin(), gram.LanesOf(panel), y + panel * kPanelLanes);
  });
}

absl::StatusOr<RightFactors> FactorPrecisely(const Matrix<float>& x, size_t count,
                                             const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(const Matrix<double> gram, ExactGram(x, execution));
  if (IsZero(gram)) return RightFactors{.vectors = Matrix<float>(x.columns(), 0)};
  execution.Report(Stage::kFactor, 0.5);
  const auto multiply = [&](const double* in, double* out) {
    MultiplyVector(gram, in, out, execution);
  };
  SCHURVEC_ASSIGN_OR_RETURN(Eigenpairs pairs,
                            SuitsIteration(gram.rows(), count) && 4 * count < gram.rows()
                                ? LanczosEigenpairs(multiply, gram.rows(), count, execution)
                                : DenseEigenpairs(gram, count, execution));
  ClearEmptyColumns(gram, pairs.vectors);
  return FactorsOfGram(std::move(pairs), true);
}

absl::StatusOr<RightFactors> FactorRoughly(const Matrix<float>& x, size_t count, double tolerance,
                                           const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> gram, RoundedGram(x, execution));
  if (IsZero(gram)) return RightFactors{.vectors = Matrix<float>(x.columns(), 0)};
  execution.Report(Stage::kFactor, 0.6);
  const auto multiply = [&](const Matrix<float>& block) {
    return Multiply(gram, block, execution);
  };
  SCHURVEC_ASSIGN_OR_RETURN(
      Eigenpairs pairs,
      BlockEigenpairs(multiply, gram.rows(), count, std::min(2 * tolerance, 0.05), execution));
  ClearEmptyColumns(gram, pairs.vectors);
  return FactorsOfGram(std::move(pairs), false);
}

}  // namespace

Matrix<float> RightFactors::Scaled(double power) const {
  std::vector<double> scales = singular_values;
  for (double& scale : scales) scale = std::pow(scale, power);
  return Matrix<float>::Of(vectors.rows(), rank(),
                           [&](size_t row, size_t i) { return vectors(row, i) * scales[i]; });
}

absl::StatusOr<RightFactors> Factor(const Matrix<float>& x, size_t dimension, double tolerance,
                                    const Execution& execution) {
  const size_t count = std::min(dimension, x.columns());
  if (tolerance >= kLeastRoughTolerance && SuitsIteration(x.columns(), count)) {
    SCHURVEC_ASSIGN_OR_RETURN(RightFactors factors, FactorRoughly(x, count, tolerance, execution));
    // Otherwise what was dropped as noise may be real, as it is when theta is close to 1.
    if (factors.rank() == count || factors.rank() == 0) return factors;
  }
  return FactorPrecisely(x, count, execution);
}

absl::StatusOr<SymmetricFactors> FactorSymmetric(BlockProduct multiply, size_t size,
                                                 size_t dimension, const Execution& execution) {
  constexpr double kResidual = 0.01;
  const size_t count = std::min(dimension, size);
  RightFactors factors;
  if (IsSmall(size, count)) {
    SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> matrix, multiply(Matrix<float>::Identity(size)));
    SCHURVEC_ASSIGN_OR_RETURN(factors, FactorPrecisely(matrix, count, execution));
  } else {
    double products = 0;
    const auto twice = [&](const Matrix<float>& block) -> absl::StatusOr<Matrix<float>> {
      execution.Report(Stage::kFactor, 1 - 6 / (6 + products++));
      SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> once, multiply(block));
      return multiply(once);
    };
    SCHURVEC_ASSIGN_OR_RETURN(Eigenpairs pairs,
                              BlockEigenpairs(twice, size, count, kResidual, execution));
    factors = FactorsOfGram(std::move(pairs), false);
  }
  // One more product, so that a row of zeros gets a vector of zeros.
  SCHURVEC_ASSIGN_OR_RETURN(Matrix<float> vectors, multiply(factors.Scaled(-0.5)));
  return SymmetricFactors{std::move(factors.singular_values), std::move(vectors)};
}

double FactorSymmetricBytes(double size, double dimension) {
  const auto count = static_cast<size_t>(std::min(dimension, size));
  if (IsSmall(static_cast<size_t>(size), count)) {
    return 2 * Matrix<float>::Bytes(size, size) + FactorBytes(size, size, dimension);
  }
  return BlockEigenpairsBytes(size, count);
}

double FactorBytes(double rows, double columns, double dimension) {
  const double count = std::min(dimension, columns);
  const double gram = Matrix<double>::Bytes(columns, columns);
  const double band = Matrix<double>::Bytes(std::min(rows, 1024.0), columns);
  const bool direct = columns <= std::max(4 * count, 2.5 * count + 144);
  return gram + band + (direct ? 3 * gram : 8 * Matrix<double>::Bytes(columns, count));
}

}  // namespace schurvec
