#ifndef SCHURVEC_CLIENT_CLI_FLAGS_VALUES_H_
#define SCHURVEC_CLIENT_CLI_FLAGS_VALUES_H_

#include <cstdint>
#include <functional>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/values.h"

// Parsers for Flags::Value(), beside the core's.
namespace schurvec::cli {

absl::StatusOr<uint64_t> BytesValue(absl::string_view text);

// A positive number of seconds, or a time with units such as "90s" or "1h30m".
absl::StatusOr<double> SecondsValue(absl::string_view text);

std::function<absl::StatusOr<int>(absl::string_view)> IntegerFromTo(int least, int most);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FLAGS_VALUES_H_
