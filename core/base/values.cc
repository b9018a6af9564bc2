#include "core/base/values.h"

#include <optional>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec {

absl::Status NotA(absl::string_view text, absl::string_view expected) {
  return InvalidOptionError(absl::StrCat(Quoted(text), " is not ", expected));
}

absl::StatusOr<int64_t> IntegerValue(absl::string_view text) {
  if (int64_t value = 0; absl::SimpleAtoi(text, &value)) return value;
  return NotA(text, "a whole number");
}

absl::StatusOr<double> NumberValue(absl::string_view text) {
  if (const std::optional<double> value = ParseNumber(text)) return *value;
  return NotA(text, "a number");
}

absl::StatusOr<uint64_t> SeedValue(absl::string_view text) {
  if (uint64_t value = 0; absl::SimpleAtoi(text, &value)) return value;
  return NotA(text, "a whole number from 0 to 2^64 - 1");
}

}  // namespace schurvec
