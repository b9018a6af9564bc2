#ifndef SCHURVEC_SERVER_ENGINE_RESULTS_H_
#define SCHURVEC_SERVER_ENGINE_RESULTS_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/solve/linear_system.h"
#include "server/base/resources.h"
#include "server/engine/embedding_names.h"
#include "server/engine/environment.h"
#include "server/engine/task.h"
#include "server/engine/workspace.h"

namespace schurvec::server {

using CoarseHandle = std::shared_ptr<const CoarseGraph>;
using SystemHandle = std::shared_ptr<const LinearSystem>;

// The coarse graphs and embeddings that have been computed: in the cache, and behind it in the
// store if there is one. A result can always be computed again, so one that is damaged counts
// as missing, and one that cannot be written is still served. Thread-safe.
class Results {
 public:
  explicit Results(Environment& environment) : environment_(environment), names_(environment) {}

  EmbeddingNames& names() { return names_; }

  // These give null if there is none. They may wait for memory to load it into.
  absl::StatusOr<CoarseHandle> FindCoarse(const Task& task, const std::stop_token& stop);
  absl::StatusOr<EmbeddingHandle> FindEmbedding(const std::string& id_or_name,
                                                const std::stop_token& stop);

  // These take over the memory of the workspace that made the result.
  CoarseHandle AddCoarse(const Task& task, CoarseGraph coarse, Workspace&& workspace);
  EmbeddingHandle AddEmbedding(NamedEmbedding named, Workspace&& workspace);

  // The equations that an embedding was solved from, which speed up its first lookup. They are
  // never stored, and only stay in memory that nothing else wants.
  void AddSystem(const Task& task, LinearSystem system, Workspace& workspace);
  SystemHandle FindSystem(const std::string& embedding_id);

  absl::StatusOr<std::optional<EmbeddingInfo>> DescribeById(const std::string& id);
  absl::StatusOr<std::optional<EmbeddingInfo>> DescribeEmbedding(const std::string& id_or_name);

  // See EmbeddingNames::Remove().
  absl::Status RemoveEmbedding(const std::string& id_or_name, const std::stop_token& stop = {});

  // Sorted. Some may be gone by the time they are described.
  absl::StatusOr<std::vector<std::string>> EmbeddingIds();

  // For a graph that is gone: drops all that derives from it, except stored and named embeddings.
  // An update keeps all embeddings, since any may be the base of the next.
  enum Keep : uint8_t { kLastingEmbeddings, kAllEmbeddings };
  void Forget(const std::string& graph_fingerprint, Keep keep);

 private:
  absl::StatusOr<EmbeddingHandle> FindById(const std::string& id, const std::stop_token& stop);
  absl::Status RemoveById(const std::string& id);
  EmbeddingHandle FindCachedEmbedding(const std::string& id);
  CoarseHandle CacheCoarse(const Task& task, CoarseGraph coarse, Workspace&& workspace);
  EmbeddingHandle CacheEmbedding(NamedEmbedding named, Workspace&& workspace);

  Environment& environment_;
  EmbeddingNames names_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_RESULTS_H_
