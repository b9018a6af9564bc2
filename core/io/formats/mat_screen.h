#ifndef SCHURVEC_CORE_IO_FORMATS_MAT_SCREEN_H_
#define SCHURVEC_CORE_IO_FORMATS_MAT_SCREEN_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/input.h"

namespace schurvec {

// Returns a MATLAB file (versions 5 to 7) with only the numeric matrices of `file`, decompressed.
// matio trusts declared sizes, ignores checksums and recurses through cells without a limit, so it
// is only ever shown what has passed through here.
absl::StatusOr<std::string> ScreenMatFile(absl::string_view file, const Origin& origin);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_MAT_SCREEN_H_
