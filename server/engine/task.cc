#include "server/engine/task.h"

#include <utility>

#include "core/embed/option_table.h"
#include "core/graph/sides.h"
#include "server/store/codec.h"

namespace schurvec::server {

Task MakeTask(NamedGraph named_graph, TerminalSet terminals, const Pipeline& pipeline,
              std::optional<Base> base) {
  Digest digest;
  digest.Add(named_graph.info.fingerprint).Add(terminals.vertices());
  AddToDigest(Option::kCoarsening, pipeline, digest);
  std::string coarse_key = CoarseKey(named_graph.info.fingerprint, digest.Hex());
  AddToDigest(Option::kEmbedding, pipeline, digest);
  if (base) digest.Add(absl::string_view("frame")).Add(base->id);
  return {std::move(named_graph), std::move(terminals),  pipeline,
          std::move(base),        std::move(coarse_key), digest.Hex()};
}

absl::StatusOr<VertexOrder> ResolveVertices(Environment& environment, const VertexNames& names,
                                            const VertexList& list, absl::string_view role,
                                            const std::stop_token& stop, absl::string_view prefix) {
  const size_t bytes = (list ? list->size() : names.size()) * sizeof(VertexId);
  const bool sorts_texts = !list && !names.texts().empty();
  const size_t sorting_bytes = sorts_texts ? names.size() * 40 + names.bytes() : 0;
  Reservation memory(environment.budget, Use::kCall);
  SCHURVEC_RETURN_IF_ERROR(memory.GrowTo(bytes + sorting_bytes, stop));
  SCHURVEC_ASSIGN_OR_RETURN(
      std::vector<VertexId> vertices,
      list ? FindVertices(names, *list, role) : FindVerticesByPrefix(names, prefix));
  return Share(std::move(vertices), bytes, std::move(memory), Use::kCall);
}

}  // namespace schurvec::server
