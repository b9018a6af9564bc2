#include "core/io/read_options.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"

namespace schurvec {

absl::StatusOr<DecimalMark> ParseDecimalMark(absl::string_view word) {
  const std::string lower = absl::AsciiStrToLower(word);
  if (lower == "auto") return DecimalMark::kAuto;
  if (IsAmong(lower, "point .")) return DecimalMark::kPoint;
  if (IsAmong(lower, "comma ,")) return DecimalMark::kComma;
  return InvalidOptionError(
      absl::StrCat("the decimal mark ", Quoted(word), " is unknown; use auto, point or comma"));
}

}  // namespace schurvec
