#ifndef SCHURVEC_CORE_EMBED_QUERIES_FILTER_H_
#define SCHURVEC_CORE_EMBED_QUERIES_FILTER_H_

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "core/graph/adjacency.h"
#include "core/graph/live_names.h"
#include "core/graph/name_list.h"

namespace schurvec {

// Which candidates a query may give. All of it applies before any list is cut.
struct Filter {
  std::string prefix = {};                            // Those whose name starts so.
  std::shared_ptr<const NameList> among = nullptr;    // If set, only these.
  std::shared_ptr<const NameList> exclude = nullptr;  // Never these.
};

// A Filter in the ids of some names.
class VertexFilter {
 public:
  VertexFilter(const Filter& filter, const LiveNames& names);

  bool passes_all() const { return prefix_.empty() && !among_ && excluded_.empty(); }
  // If set, no other vertex passes. Ascending.
  const std::optional<std::vector<VertexId>>& among() const { return among_; }

  bool Passes(VertexId v) const {
    return (!among_ || std::ranges::binary_search(*among_, v)) &&
           !std::ranges::binary_search(excluded_, v) &&
           (prefix_.empty() || names_.StartsWith(v, prefix_));
  }

  // They count the names that are unknown. A list of what is in stock has items without edges.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::vector<VertexId> Find(const NameList& list, absl::string_view role);

  LiveNames names_;
  std::string prefix_;
  std::vector<std::string> warnings_;
  std::optional<std::vector<VertexId>> among_;
  std::vector<VertexId> excluded_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_FILTER_H_
