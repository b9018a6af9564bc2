#ifndef SCHURVEC_CORE_BASE_VALUES_H_
#define SCHURVEC_CORE_BASE_VALUES_H_

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "absl/strings/string_view.h"

// Parsers for the values of options. Each refusal is an INVALID_OPTION.
namespace schurvec {

// "`text` is not `expected`"
absl::Status NotA(absl::string_view text, absl::string_view expected);

absl::StatusOr<int64_t> IntegerValue(absl::string_view text);
absl::StatusOr<double> NumberValue(absl::string_view text);
absl::StatusOr<uint64_t> SeedValue(absl::string_view text);

// One of the words, in any letter case.
template <typename T>
std::function<absl::StatusOr<T>(absl::string_view)> OneOf(
    std::vector<std::pair<std::string, T>> choices) {
  return [choices = std::move(choices)](absl::string_view text) -> absl::StatusOr<T> {
    std::string words;
    for (const auto& [word, value] : choices) {
      if (absl::EqualsIgnoreCase(text, word)) return value;
      words += (words.empty() ? "one of " : ", ") + word;
    }
    return NotA(text, words);
  };
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_BASE_VALUES_H_
