#ifndef SCHURVEC_SERVER_STORE_NAME_INDEX_H_
#define SCHURVEC_SERVER_STORE_NAME_INDEX_H_

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/base/resources.h"
#include "server/store/codec.h"

namespace schurvec::server {

// All the names of embeddings and indexes at one moment.
class NameIndex {
 public:
  explicit NameIndex(std::vector<EmbeddingName> names) : names_(std::move(names)) {
    std::ranges::sort(names_, {}, &EmbeddingName::name);
    for (const EmbeddingName& name : names_) {
      by_id_[name.now.id].push_back(name.name);
      holds_[MixKey(name.now.id)] = kNamed;
      if (name.is_index) indexes_[name.now.id] = indexes_[name.before.id] = &name;
      for (const auto* target : {&name.before, &name.now}) {
        if (name.is_index || target->id.empty()) continue;
        for (const std::string& key :
             {EmbeddingKey(target->id), PinKey(target->graph, target->graph_fingerprint)}) {
          holds_[key] = std::max(holds_[key], target == &name.now ? kNamed : kOnceNamed);
        }
      }
    }
  }

  NameIndex(const NameIndex&) = delete;

  // What keeps a record from being evicted, from the weakest.
  enum Hold : uint8_t { kUnnamed, kOnceNamed, kNamed };

  const std::vector<EmbeddingName>& all() const { return names_; }

  // Sorted.
  std::vector<std::string> NamesOf(const std::string& id) const {
    const auto found = by_id_.find(id);
    return found == by_id_.end() ? std::vector<std::string>() : found->second;
  }

  // The name of the index with this id, or null.
  const EmbeddingName* IndexOf(const std::string& id) const {
    const auto found = indexes_.find(id);
    return found == indexes_.end() ? nullptr : found->second;
  }

  // For the key of an embedding or of a pinned graph.
  Hold HoldOn(const std::string& key) const {
    const auto found = holds_.find(key);
    return found == holds_.end() ? kUnnamed : found->second;
  }

 private:
  std::vector<EmbeddingName> names_;
  absl::flat_hash_map<std::string, std::vector<std::string>> by_id_;
  absl::flat_hash_map<std::string, const EmbeddingName*> indexes_;
  absl::flat_hash_map<std::string, Hold> holds_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_NAME_INDEX_H_
