#ifndef SCHURVEC_SERVER_ENGINE_EMBEDDING_NAMES_H_
#define SCHURVEC_SERVER_ENGINE_EMBEDDING_NAMES_H_

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/graph/graph.h"
#include "server/base/resources.h"
#include "server/engine/environment.h"
#include "server/store/name_index.h"
#include "server/store/store.h"

namespace schurvec::server {

// Refuses what CheckGraphName() does, and what could be taken for an id.
absl::Status CheckEmbeddingName(absl::string_view name);

// The names that people give to embeddings and indexes. They are in the store if there is one,
// which every replica asks each time, and else in memory. Thread-safe.
//
// A name keeps its embedding from being evicted, and the one before from being evicted for unnamed
// ones. It also *pins* the versions of the graph that those were made from.
class EmbeddingNames {
 public:
  explicit EmbeddingNames(Environment& environment)
      : environment_(environment), store_(environment.store.get()) {}

  // Moves the name in one step. With a store, both are on disk by the time this returns OK. `graph`
  // is the name of the graph that the embedding was asked of.
  absl::Status Set(const std::string& name, const EmbeddingHandle& embedding,
                   const std::string& graph, const std::stop_token& stop);
  // For an index. Where `record.now` proves not to exist, `record.before` counts.
  absl::Status SetForIndex(const EmbeddingName& record, const std::stop_token& stop);
  // Refuses a name that the other kind has.
  absl::Status CheckKind(const std::string& name, bool is_index) const;

  absl::StatusOr<std::optional<EmbeddingName>> Find(const std::string& name) const;
  // The id that a name stands for, or that id itself. Empty for an unknown name.
  absl::StatusOr<std::string> Resolve(const std::string& id_or_name) const;
  // See FolderView for `distrust`.
  absl::StatusOr<std::shared_ptr<const NameIndex>> List(bool distrust = false) const;

  // Removes one name, or all names of an id, and then an embedding that is left without one.
  absl::Status Remove(const std::string& id_or_name, const std::stop_token& stop,
                      absl::FunctionRef<absl::Status(const std::string& id)> remove_embedding);
  // Removes the name if it still stands for this index.
  absl::Status RemoveForIndex(const std::string& name, const std::string& id);

  // The embedding that a name holds in memory, or null. With a store, names hold none.
  EmbeddingHandle FindHeld(const std::string& id) const;

  // Keeps a copy of a version that is about to go, if a name wants it. Says whether one does.
  bool Pin(const NamedGraph& version);
  // Null if none has this fingerprint.
  absl::StatusOr<std::shared_ptr<const Graph>> FindPinned(const std::string& fingerprint,
                                                          const std::stop_token& stop);
  // Drops the versions that no name wants, and all those of `graph` if that is not empty.
  void Unpin(const std::string& graph = "");

 private:
  absl::Status Change(const std::string& name, const std::stop_token& stop,
                      Store::NameChange decide);
  absl::Status Erase(const std::string& name);
  std::vector<std::string> PinKeys() const;
  void DropUnwantedEmbeddings();

  Environment& environment_;
  Store* const store_;

  // Without a store:
  mutable std::mutex mutex_;
  std::map<std::string, EmbeddingName> records_;
  mutable std::shared_ptr<const NameIndex> index_;              // Null after a change.
  std::map<std::string, EmbeddingHandle> held_;                 // By id.
  std::map<std::string, std::shared_ptr<const Graph>> pinned_;  // By key.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_EMBEDDING_NAMES_H_
