#include "core/graph/graph_parts.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec {

size_t GraphParts::PeakBytes() const {
  constexpr size_t kBytesPerCopy = 160;  // Its name, as that grows, and its tie.
  const size_t copies = directed ? edges.names_.CountNames() + features.CountVertices() : 0;
  return edges.PeakBytes() + 2 * features.bytes() + 64 * features.CountVertices() +
         copies * kBytesPerCopy + (directed ? 3 * edges.names_.bytes() : 0);
}

absl::StatusOr<Graph> GraphParts::Build(const Execution& execution) && {
  if (features.CountVertices() == 0) return std::move(edges).Build(directed, nullptr, execution);
  SCHURVEC_ASSIGN_OR_RETURN(Features table, std::move(features).Build(execution));

  const VertexNames& rows = table.vertices;
  const size_t with_edges = edges.names_.CountNames();
  for (const int64_t id : rows.integers()) edges.names_.Intern(id);
  for (size_t i = 0; i < rows.texts().size(); ++i) edges.names_.Intern(rows.texts()[i]);
  const size_t matches = with_edges + rows.size() - edges.names_.CountNames();
  if (20 * matches <= std::min(with_edges, rows.size())) {
    return InvalidGraphError(absl::StrCat(
        "the features are of ", CountOf(rows.size(), "vertex", "vertices"), ", such as ",
        Quoted(rows.Name(0)), ", and the graph has only ", FormatCount(matches),
        " of those; name them as it does, in a two-sided graph with source: or target: in front"));
  }
  return std::move(edges).Build(directed, std::make_shared<const Features>(std::move(table)),
                                execution);
}

}  // namespace schurvec
