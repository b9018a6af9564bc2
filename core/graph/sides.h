#ifndef SCHURVEC_CORE_GRAPH_SIDES_H_
#define SCHURVEC_CORE_GRAPH_SIDES_H_

#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "absl/strings/string_view.h"
#include "core/graph/name_list.h"
#include "core/graph/vertex_names.h"

namespace schurvec {

// What the names of a two-sided graph start with, so that user 7 and film 7 are two vertices.
inline constexpr absl::string_view kSourcePrefix = "source:";
inline constexpr absl::string_view kTargetPrefix = "target:";

// Whether the names start as those of a two-sided graph do, judged by the first and the last.
inline bool IsTwoSided(const VertexNames& names) {
  const NameList& texts = names.texts();
  return names.integers().empty() && !texts.empty() && absl::StartsWith(texts[0], kSourcePrefix) &&
         absl::StartsWith(texts[texts.size() - 1], kTargetPrefix);
}

// Every vertex whose name starts with `prefix`, sorted by name. Refuses a prefix that none has.
absl::StatusOr<std::vector<VertexId>> FindVerticesByPrefix(const VertexNames& names,
                                                           absl::string_view prefix);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_SIDES_H_
