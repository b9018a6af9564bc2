#ifndef SCHURVEC_CORE_DENSE_EIGEN_BRIDGE_H_
#define SCHURVEC_CORE_DENSE_EIGEN_BRIDGE_H_

#include "Eigen/Core"
#include "core/base/execution.h"
#include "core/dense/matrix.h"

namespace schurvec {

template <typename T>
Eigen::MatrixXd ToEigen(const Matrix<T>& matrix) {
  Eigen::MatrixXd result(matrix.rows(), matrix.columns());
  for (Eigen::Index column = 0; column < result.cols(); ++column) {
    for (Eigen::Index row = 0; row < result.rows(); ++row)
      result(row, column) = matrix(row, column);
  }
  return result;
}

inline Matrix<float> FromEigen(const Eigen::MatrixXd& matrix) {
  return Matrix<float>::Of(
      matrix.rows(), matrix.cols(),
      [&](Eigen::Index row, Eigen::Index column) { return matrix(row, column); });
}

// Eigen and Spectra can only be stopped by an exception from something that they call.
struct Cancellation {};

inline void ThrowIfCancelled(const Execution& execution) {
  if (!execution.CheckNotCancelled().ok()) throw Cancellation();
}

template <typename Work>
auto CatchCancellation(const Execution& execution, Work work) -> decltype(work()) {
  try {
    return work();
  } catch (const Cancellation&) {
    return execution.CheckNotCancelled();
  }
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_DENSE_EIGEN_BRIDGE_H_
