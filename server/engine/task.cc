#include "server/engine/task.h"

#include <utility>

#include "core/base/digest.h"
#include "core/embed/options/option_table.h"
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

}  // namespace schurvec::server
