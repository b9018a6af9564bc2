#ifndef SCHURVEC_CORE_BASE_LENGTH_H_
#define SCHURVEC_CORE_BASE_LENGTH_H_

#include <cmath>
#include <span>

namespace schurvec {

// Scales `vector` to `length`, unless it is zero.
inline void SetLength(std::span<float> vector, double length) {
  double squares = 0;
  for (const double value : vector) squares += value * value;
  const double scale = squares > 0 ? length / std::sqrt(squares) : 0;
  for (float& value : vector) value = static_cast<float>(value * scale);
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_BASE_LENGTH_H_
