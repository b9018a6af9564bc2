#ifndef SCHURVEC_CORE_IO_FORMATS_WEIGHT_ATTRIBUTE_H_
#define SCHURVEC_CORE_IO_FORMATS_WEIGHT_ATTRIBUTE_H_

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/io/bytes/input.h"
#include "core/io/tables/column_names.h"

namespace schurvec {

// Which of the `names` that the attributes of edges have is their weight, if any. Notes
// the choice on `origin`.
absl::StatusOr<std::optional<size_t>> ChooseWeightAttribute(const std::vector<std::string>& names,
                                                            const ReadOptions& options,
                                                            const Origin& origin);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_WEIGHT_ATTRIBUTE_H_
