#ifndef SCHURVEC_CORE_DENSE_ORTHOGONAL_H_
#define SCHURVEC_CORE_DENSE_ORTHOGONAL_H_

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/dense/matrix.h"

namespace schurvec {

// U V' for a square matrix U Sigma V'. Where the singular values are only rounding noise, it moves
// vectors as little as it can. Fails only if cancelled.
absl::StatusOr<Matrix<float>> NearestOrthogonal(const Matrix<float>& matrix,
                                                const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_DENSE_ORTHOGONAL_H_
