#ifndef SCHURVEC_CORE_BASE_RANDOM_ID_H_
#define SCHURVEC_CORE_BASE_RANDOM_ID_H_

#include <array>
#include <cstdlib>
#include <string>

#include "absl/strings/escaping.h"

namespace schurvec {

// 32 hexadecimal digits that nobody else will draw.
inline std::string NewRandomId() {
  std::array<char, 16> bytes;
  arc4random_buf(bytes.data(), bytes.size());
  return absl::BytesToHexString({bytes.data(), bytes.size()});
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_BASE_RANDOM_ID_H_
