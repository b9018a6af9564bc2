#ifndef SCHURVEC_CORE_IO_TABLES_WEIGHTS_H_
#define SCHURVEC_CORE_IO_TABLES_WEIGHTS_H_

#include <optional>

#include "absl/strings/string_view.h"
#include "core/io/read_options.h"

namespace schurvec {

// A number as people write it, with `mark` (not kAuto) before the fraction. Thousands may be set
// apart by the other mark, spaces or apostrophes. Also "12%" and Fortran's "1.5D+02".
std::optional<double> ParseWeight(absl::string_view text, DecimalMark mark);

// Whether `text` is a number with either mark.
bool IsNumeric(absl::string_view text);

// 1 or "true", and 0 or "false", in any letter case.
std::optional<bool> ParseTruth(absl::string_view text);

// Whether `text` starts as "2020-01-31" or "1/31/2020" does.
bool IsDate(absl::string_view text);

// The one mark with which `text` is a number, or kAuto if it is one with both or neither.
DecimalMark MarkShownBy(absl::string_view text);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_WEIGHTS_H_
