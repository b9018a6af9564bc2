#ifndef SCHURVEC_CORE_GRAPH_SIDES_H_
#define SCHURVEC_CORE_GRAPH_SIDES_H_

#include "absl/strings/string_view.h"

namespace schurvec {

// What the names of a two-sided graph start with, so that user 7 and film 7 are two vertices.
inline constexpr absl::string_view kSourcePrefix = "source:";
inline constexpr absl::string_view kTargetPrefix = "target:";

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_SIDES_H_
