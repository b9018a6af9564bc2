#include "core/graph/sides.h"

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/live_names.h"

namespace schurvec {

absl::StatusOr<std::vector<VertexId>> FindVerticesByPrefix(const VertexNames& names,
                                                           absl::string_view prefix) {
  return FindVerticesByPrefix(ViewOf(names), prefix);
}

absl::StatusOr<std::vector<VertexId>> FindVerticesByPrefix(const LiveNames& names,
                                                           absl::string_view prefix) {
  std::vector<VertexId> vertices = names.InReadingOrder();
  if (prefix.empty()) return vertices;
  std::erase_if(vertices, [&](VertexId v) { return !names.StartsWith(v, prefix); });
  if (!vertices.empty()) return vertices;
  const bool side = prefix == kSourcePrefix || prefix == kTargetPrefix;
  return InvalidVerticesError(absl::StrCat("no name in the graph starts with ", Quoted(prefix),
                                           side ? "; read it with --bipartite" : ""));
}

}  // namespace schurvec
