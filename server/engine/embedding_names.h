#ifndef SCHURVEC_SERVER_ENGINE_EMBEDDING_NAMES_H_
#define SCHURVEC_SERVER_ENGINE_EMBEDDING_NAMES_H_

#include <map>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/base/resources.h"
#include "server/engine/environment.h"

namespace schurvec::server {

// Refuses what CheckGraphName() does, and what could be taken for an id.
absl::Status CheckEmbeddingName(absl::string_view name);

// The names that people give to embeddings. A name keeps its embedding from being evicted: from the
// store if there is one, which every replica asks each time, and else from memory. Thread-safe.
class EmbeddingNames {
 public:
  using ById = std::map<std::string, std::vector<std::string>>;

  explicit EmbeddingNames(Environment& environment) : environment_(environment) {}

  // Moves the name in one step. With a store, both are on disk by the time this returns OK.
  absl::Status Set(const std::string& name, const EmbeddingHandle& embedding,
                   const std::stop_token& stop);

  // The id that a name stands for, or that id itself. Empty for an unknown name.
  absl::StatusOr<std::string> Resolve(const std::string& id_or_name) const;

  // The names of each embedding that has any, sorted.
  absl::StatusOr<ById> List() const;

  // Removes one name, or all names of an id, and then an embedding that is left without one.
  absl::Status Remove(const std::string& id_or_name, const std::stop_token& stop,
                      absl::FunctionRef<absl::Status(const std::string& id)> remove_embedding);

  // The embedding that a name holds in memory, or null. With a store, names hold none.
  EmbeddingHandle FindHeld(const std::string& id) const;

 private:
  absl::Status Erase(const std::string& name);

  Environment& environment_;
  mutable std::mutex mutex_;
  std::map<std::string, EmbeddingHandle> held_;  // By name.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_EMBEDDING_NAMES_H_
