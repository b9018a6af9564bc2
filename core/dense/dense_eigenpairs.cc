// The top eigenpairs of a small symmetric matrix, found directly.
//
// The steps of Eigen's SelfAdjointEigenSolver: Householder reflections make the matrix tridiagonal,
// their product is written out, and QR steps rotate that into the eigenvectors.
//
// Each takes cubic time, and Eigen has no way to stop one. But each touches one of its arguments
// once a round, so it is given an argument that throws when it is touched after a request to stop.

#include "Eigen/Eigenvalues"
#include "core/base/flush_denormals.h"
#include "core/base/status.h"
#include "core/dense/eigen_bridge.h"
#include "core/dense/eigenpairs.h"

namespace schurvec {
namespace {

// NOLINTBEGIN(readability-identifier-naming): Eigen fixes these names.
struct WatchedFactors : Eigen::VectorXd {
  double& coeffRef(Eigen::Index i) {
    ThrowIfCancelled(execution);
    return Eigen::VectorXd::coeffRef(i);
  }
  const Execution& execution;
};

struct WatchedBasis : Eigen::MatrixXd {
  double* data() {
    ThrowIfCancelled(execution);
    return Eigen::MatrixXd::data();
  }
  const Execution& execution;
};
// NOLINTEND(readability-identifier-naming)

// Replaces the lower triangle of a matrix by its eigenvectors, and returns their values, ascending.
absl::StatusOr<Eigen::VectorXd> Diagonalize(Eigen::MatrixXd& matrix, const Execution& execution) {
  const Eigen::Index reflections = matrix.rows() - 1;
  WatchedFactors factors{Eigen::VectorXd(reflections), execution};
  Eigen::internal::tridiagonalization_inplace(matrix, factors);
  Eigen::VectorXd diagonal = matrix.diagonal();
  Eigen::VectorXd below = matrix.diagonal<-1>();

  const auto watched = factors.unaryExpr([&](double factor) {
    ThrowIfCancelled(execution);
    return factor;
  });
  matrix = Eigen::householderSequence(matrix, watched).setLength(reflections).setShift(1);

  constexpr Eigen::Index kMostStepsForEachValue = 30;
  WatchedBasis basis{std::move(matrix), execution};
  const Eigen::ComputationInfo outcome = Eigen::internal::computeFromTridiagonal_impl(
      diagonal, below, kMostStepsForEachValue, /*computeEigenvectors=*/true, basis);
  matrix = std::move(static_cast<Eigen::MatrixXd&>(basis));
  if (outcome != Eigen::Success) return absl::InternalError("the eigenvalues did not converge");
  return diagonal;
}

}  // namespace

absl::StatusOr<Eigenpairs> DenseEigenpairs(const Matrix<double>& matrix, size_t count,
                                           const Execution& execution) {
  SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
  const FlushDenormals flush;
  Eigen::MatrixXd work = ToEigen(matrix).triangularView<Eigen::Lower>();
  const double largest = work.cwiseAbs().maxCoeff();
  const double scale = largest > 0 ? largest : 1;  // So that no square overflows or vanishes.
  work /= scale;
  SCHURVEC_ASSIGN_OR_RETURN(const Eigen::VectorXd ascending, CatchCancellation(execution, [&] {
                              return Diagonalize(work, execution);
                            }));
  const auto wanted = static_cast<Eigen::Index>(count);
  const Eigen::VectorXd values = scale * ascending.tail(wanted).reverse();
  return Eigenpairs{{values.begin(), values.end()},
                    FromEigen(work.rightCols(wanted).rowwise().reverse())};
}

}  // namespace schurvec
