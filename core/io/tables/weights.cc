#include "core/io/tables/weights.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "core/base/text.h"
#include "core/io/bytes/encoding.h"

namespace schurvec {
namespace {

// Whether the spaces in `digits` stand as in "1 234 567" or the Indian "12 34 567".
bool IsGroupedInThousands(absl::string_view digits) {
  if (!digits.empty() && (digits[0] == '-' || digits[0] == '+')) digits.remove_prefix(1);
  const size_t first = digits.find(' ');
  if (first == 0 || first > 3 || digits[0] == '0') return false;
  for (digits.remove_prefix(first + 1); absl::StrContains(digits, ' ');) {
    const size_t length = digits.find(' ');
    if (length != 2 && length != 3) return false;
    digits.remove_prefix(length + 1);
  }
  return digits.size() == 3 && std::ranges::all_of(digits, absl::ascii_isdigit);
}

}  // namespace

std::optional<double> ParseWeight(absl::string_view text, DecimalMark mark) {
  const bool comma = mark == DecimalMark::kComma;
  if (!comma || !absl::StrContains(text, '.')) {
    if (const std::optional<double> number = ParseNumber(text)) return number;
  }
  constexpr size_t kLongestNumber = 400;
  if (text.empty() || absl::ascii_isalpha(text[0])) return std::nullopt;
  if (text.size() > kLongestNumber || !IsValidUtf8(text)) return std::nullopt;
  const std::string narrow = WithoutWideForms(text);
  if (std::ranges::none_of(narrow, absl::ascii_isdigit)) return std::nullopt;
  const std::string plain =
      absl::StrReplaceAll(absl::StripAsciiWhitespace(narrow), {{comma ? "." : ",", " "},
                                                               {comma ? "," : ".", "."},
                                                               {"'", " "},
                                                               {"\u2019", " "},
                                                               {"\u2212", "-"},
                                                               {"D+", "e+"},
                                                               {"D-", "e-"},
                                                               {"d+", "e+"},
                                                               {"d-", "e-"}});
  absl::string_view number = plain;
  const bool percent = absl::ConsumeSuffix(&number, " %") || absl::ConsumeSuffix(&number, "%");
  if (absl::StrContains(number, ' ')) {
    const size_t point = number.find('.');
    if (!IsGroupedInThousands(number.substr(0, point))) return std::nullopt;
    if (number.find(' ', point) != absl::string_view::npos) return std::nullopt;
  }
  return ParseNumber(absl::StrReplaceAll(number, {{" ", ""}}) + (percent ? "e-2" : ""));
}

bool IsNumeric(absl::string_view text) {
  return ParseWeight(text, DecimalMark::kPoint) || ParseWeight(text, DecimalMark::kComma);
}

std::optional<bool> ParseTruth(absl::string_view text) {
  if (ParseNumber(text) == 1 || absl::EqualsIgnoreCase(text, "true")) return true;
  if (ParseNumber(text) == 0 || absl::EqualsIgnoreCase(text, "false")) return false;
  return std::nullopt;
}

bool IsDate(absl::string_view text) {
  return text.size() >= 8 && absl::ascii_isdigit(text[0]) &&
         (std::ranges::count(text, '-') >= 2 || std::ranges::count(text, '/') == 2);
}

DecimalMark MarkShownBy(absl::string_view text) {
  const bool point = ParseWeight(text, DecimalMark::kPoint).has_value();
  if (point == ParseWeight(text, DecimalMark::kComma).has_value()) return DecimalMark::kAuto;
  return point ? DecimalMark::kPoint : DecimalMark::kComma;
}

}  // namespace schurvec
