// The top eigenpairs of a positive semidefinite matrix that is known by its products with blocks.
//
// Subspace iteration with Chebyshev filters. A filter is small from zero up to the block's lowest
// eigenvalue and rises steeply above it. It is applied one root at a time, so that the block can
// be made orthonormal again whenever the top eigenvalues are about to swamp the rest in float.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>

#include "Eigen/Cholesky"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/dense/eigen_bridge.h"
#include "core/dense/eigenpairs.h"
#include "core/dense/multiply.h"

namespace schurvec {
namespace {

constexpr double kMostGrowth = 1e4;   // Of one direction over another, between orthonormalisations.
constexpr double kNegligible = 1e-6;  // Of the top eigenvalue: where float can tell no more.
constexpr int kMostRounds = 60;

double FirstPanelNorm(const Matrix<float>& matrix) {
  double squares = 0;
  for (const double value : std::span(matrix.Panel(0), matrix.rows() * kPanelLanes)) {
    squares += value * value;
  }
  return std::sqrt(squares);
}

// In bands of columns, so that a wide block can be cancelled.
absl::StatusOr<Eigen::MatrixXd> InverseOfFactor(const Eigen::LLT<Eigen::MatrixXd>& cholesky,
                                                const Execution& execution) {
  constexpr Eigen::Index kBandColumns = 512;
  const Eigen::Index size = cholesky.rows();
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(size, size);
  for (Eigen::Index first = 0; first < size; first += kBandColumns) {
    SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
    cholesky.matrixU().solveInPlace(
        inverse.middleCols(first, std::min(kBandColumns, size - first)));
  }
  return inverse;
}

class BlockIteration {
 public:
  BlockIteration(BlockProduct multiply, size_t size, size_t count, const Execution& execution)
      : multiply_(multiply), count_(count), execution_(execution) {
    Random random(0);
    block_ = Matrix<float>::Of(size, BlockSize(count),
                               [&](size_t, size_t) { return random.Uniform() - 0.5; });
  }

  absl::StatusOr<Eigenpairs> Run(double tolerance) && {
    // Two plain steps give a first idea of the spectrum. They add a little of the identity, or a
    // matrix of low rank would leave the block with nothing to span its other columns.
    SCHURVEC_ASSIGN_OR_RETURN(known_product_, multiply_(block_));
    const double stretch = FirstPanelNorm(known_product_) / FirstPanelNorm(block_);
    if (stretch == 0) {
      return Eigenpairs{std::vector<double>(count_), Matrix<float>::Zero(block_.rows(), count_)};
    }
    for (int step = 0; step < 2; ++step) {
      SCHURVEC_RETURN_IF_ERROR(Step(-1e-4 * stretch));
      SCHURVEC_RETURN_IF_ERROR(Orthonormalize());
    }

    double residual = 0.3;
    for (int round = 0; round < kMostRounds; ++round) {
      SCHURVEC_RETURN_IF_ERROR(Filter(DegreeToGain(residual / tolerance)));
      SCHURVEC_ASSIGN_OR_RETURN(residual, RotateToRitzVectors());
      if (residual > tolerance) continue;
      values_.resize(count_);
      return Eigenpairs{std::move(values_),
                        Matrix<float>::Of(block_.rows(), count_, std::cref(block_))};
    }
    return absl::InternalError("the eigenvalues did not converge");
  }

 private:
  // block = (matrix - shift) block
  absl::Status Step(double shift) {
    Matrix<float> product = std::exchange(known_product_, {});
    if (product.rows() == 0) {
      SCHURVEC_ASSIGN_OR_RETURN(product, multiply_(block_));
    }
    AddScaled(static_cast<float>(-shift), block_, product, execution_);
    block_ = std::move(product);
    return absl::OkStatus();
  }

  // By Cholesky QR. The diagonal of R is how much each column grew, so after a plain step it
  // estimates the eigenvalues.
  absl::Status Orthonormalize() {
    for (int pass = 0; pass < 4; ++pass) {
      SCHURVEC_ASSIGN_OR_RETURN(const Matrix<double> products, ExactGram(block_, execution_));
      Eigen::MatrixXd gram = ToEigen(products);
      gram.diagonal() = gram.diagonal().array() * (1 + 1e-11) + 1e-60;
      const Eigen::LLT<Eigen::MatrixXd> cholesky(gram);
      if (cholesky.info() != Eigen::Success) return absl::InternalError("the block lost its rank");
      const Eigen::ArrayXd growth = cholesky.matrixLLT().diagonal();
      if (pass == 0 && values_.empty()) {
        top_ = growth.maxCoeff();
        last_wanted_ = growth[static_cast<Eigen::Index>(count_) - 1];
        bottom_ = growth.minCoeff();
      }
      SCHURVEC_ASSIGN_OR_RETURN(const Eigen::MatrixXd inverse,
                                InverseOfFactor(cholesky, execution_));
      SCHURVEC_ASSIGN_OR_RETURN(block_, Multiply(block_, FromEigen(inverse), execution_));
      if ((growth / gram.diagonal().array().sqrt()).minCoeff() > 1e-3) break;
    }
    return absl::OkStatus();
  }

  int DegreeToGain(double gain) const {
    const double per_degree = std::acosh(2 * std::max(last_wanted_ / bottom_, 1.001) - 1);
    const double most = values_.empty() ? 4 : 24;  // The first estimates are too low to trust.
    return static_cast<int>(std::clamp(std::ceil(std::acosh(1.5 * gain) / per_degree), 1.0, most));
  }

  absl::Status Filter(int degree) {
    const double top = top_;
    const double cut = std::max(bottom_, kNegligible * top);
    double growth = 1;
    for (int i = 0; i < degree; ++i) {
      const int index = i % 2 == 0 ? degree - 1 - i / 2 : i / 2;  // From both ends in turn.
      const double root = cut / 2 * (1 + std::cos(std::numbers::pi * (index + 0.5) / degree));
      SCHURVEC_RETURN_IF_ERROR(Step(root));
      const double step_growth = 4 * top / cut - 2;
      growth *= std::max(step_growth, 2.0);
      if (i + 1 == degree || growth * step_growth > kMostGrowth || MayLeaveRange(top)) {
        SCHURVEC_RETURN_IF_ERROR(Orthonormalize());
        growth = 1;
      }
    }
    return absl::OkStatus();
  }

  static bool MayLeaveRange(double top) { return top > 100 || top < 0.01; }

  // Returns the relative residual of the wanted vectors.
  absl::StatusOr<double> RotateToRitzVectors() {
    SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> product, multiply_(block_));
    SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> small,
                              TransposeTimes(block_, product, execution_));
    const size_t width = block_.columns();
    // The entry whose product came from the lesser column has the smaller rounding error.
    const auto entry = [&](size_t i, size_t j) { return small(std::min(i, j), std::max(i, j)); };
    SCHURVEC_ASSIGN_OR_RETURN(
        Eigenpairs ritz,
        DenseEigenpairs(Matrix<double>::Of(width, width, entry), width, execution_));
    SCHURVEC_ASSIGN_OR_RETURN(block_, Multiply(block_, ritz.vectors, execution_));
    SCHURVEC_ASSIGN_OR_RETURN(known_product_, Multiply(product, ritz.vectors, execution_));
    values_ = std::move(ritz.values);
    top_ = values_.front();
    last_wanted_ = values_[count_ - 1];
    bottom_ = std::max(values_.back(), kNegligible * top_);

    std::vector<double> squares(count_);
    for (size_t row = 0; row < block_.rows(); ++row) {
      for (size_t i = 0; i < count_; ++i) {
        const double difference = known_product_(row, i) - values_[i] * block_(row, i);
        squares[i] += difference * difference;
      }
    }
    double sum = 0;
    for (size_t i = 0; i < count_; ++i) {
      sum += squares[i] / std::pow(std::max(values_[i], 100 * kNegligible * top_), 2);
    }
    return std::sqrt(sum / static_cast<double>(count_));
  }

  BlockProduct multiply_;
  size_t count_;
  const Execution& execution_;
  Matrix<float> block_;
  Matrix<float> known_product_;  // The matrix times the block, if that is at hand.
  std::vector<double> values_;   // Empty before the first rotation.
  double top_ = 0;
  double last_wanted_ = 0;
  double bottom_ = 0;
};

}  // namespace

absl::StatusOr<Eigenpairs> BlockEigenpairs(BlockProduct multiply, size_t size, size_t count,
                                           double tolerance, const Execution& execution) {
  return BlockIteration(multiply, size, count, execution).Run(tolerance);
}

}  // namespace schurvec
