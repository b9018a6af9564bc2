#include "client/cli/flags/values.h"

#include <optional>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "core/base/text.h"

namespace schurvec::cli {

absl::StatusOr<uint64_t> BytesValue(absl::string_view text) {
  if (const std::optional<uint64_t> bytes = ParseBytes(text); bytes > 0) return *bytes;
  return NotA(text, "a size above 0, such as 4GiB");
}

absl::StatusOr<double> SecondsValue(absl::string_view text) {
  constexpr double kYear = 365 * 24 * 3600;
  std::optional<double> seconds = ParseNumber(text);
  if (absl::Duration time; absl::ParseDuration(text, &time)) seconds = absl::ToDoubleSeconds(time);
  if (seconds > 0 && seconds <= kYear) return *seconds;
  return NotA(text, "a time above 0 and within a year, such as 30, 500ms or 5m");
}

std::function<absl::StatusOr<int>(absl::string_view)> IntegerFromTo(int least, int most) {
  return [least, most](absl::string_view text) -> absl::StatusOr<int> {
    if (int value = 0; absl::SimpleAtoi(text, &value) && value >= least && value <= most) {
      return value;
    }
    return NotA(text, absl::StrCat("a whole number from ", least, " to ", most));
  };
}

}  // namespace schurvec::cli
