#include "server/engine/embedding_names.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "server/engine/graph_upload.h"
#include "server/store/codec.h"

namespace schurvec::server {

absl::Status CheckEmbeddingName(absl::string_view name) {
  if (CheckGraphName(name).ok() && !IsDigest(name)) return absl::OkStatus();
  return InvalidOptionError(absl::StrCat(
      "an embedding's name must be 1 to ", kMaxGraphNameBytes,
      " bytes of text without control characters, and unlike an id not 32 hexadecimal digits; ",
      Quoted(name), " is not"));
}

absl::Status EmbeddingNames::Set(const std::string& name, const EmbeddingHandle& embedding,
                                 const std::stop_token& stop) {
  const std::string& id = embedding->info.id;
  Store* const store = environment_.store.get();
  if (store == nullptr) {
    return environment_.Exclusively(std::string(kNameFolder), stop, [&] {
      const std::lock_guard lock(mutex_);
      held_[name] = embedding;
      return absl::OkStatus();
    });
  }
  if (!store->Get(EmbeddingKey(id), ReadEmbeddingInfo).ok()) {
    SCHURVEC_RETURN_IF_ERROR(store->Put(EmbeddingRecord(*embedding)));
    environment_.cache.EraseKey(id);  // That copy may not know that it is stored.
  }
  return store->PutName({name, id}, stop);
}

absl::StatusOr<std::string> EmbeddingNames::Resolve(const std::string& id_or_name) const {
  if (IsDigest(id_or_name)) return id_or_name;
  if (Store* const store = environment_.store.get()) {
    const absl::StatusOr<EmbeddingName> found = store->Get(NameKey(id_or_name), ReadEmbeddingName);
    if (found.ok()) return found->id;
    if (absl::IsNotFound(found.status()) || absl::IsDataLoss(found.status())) return "";
    return found.status();
  }
  const std::lock_guard lock(mutex_);
  const auto found = held_.find(id_or_name);
  return found == held_.end() ? "" : found->second->info.id;
}

absl::StatusOr<EmbeddingNames::ById> EmbeddingNames::List() const {
  ById by_id;
  if (Store* const store = environment_.store.get()) {
    SCHURVEC_ASSIGN_OR_RETURN(std::vector<EmbeddingName> stored, store->Names());
    std::ranges::sort(stored, {}, &EmbeddingName::name);
    for (const auto& [name, id] : stored) by_id[id].push_back(name);
  }
  const std::lock_guard lock(mutex_);
  for (const auto& [name, embedding] : held_) by_id[embedding->info.id].push_back(name);
  return by_id;
}

absl::Status EmbeddingNames::Remove(
    const std::string& id_or_name, const std::stop_token& stop,
    absl::FunctionRef<absl::Status(const std::string& id)> remove_embedding) {
  const auto remove = [&]() -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(const std::string id, Resolve(id_or_name));
    if (id.empty()) return EmbeddingNotFoundError(id_or_name);
    SCHURVEC_ASSIGN_OR_RETURN(ById by_id, List());
    const std::vector<std::string>& names = by_id[id];
    if (id != id_or_name && names.size() > 1) return Erase(id_or_name);
    // Names go first, so that a crash leaves none without its embedding.
    for (const std::string& name : names) SCHURVEC_RETURN_IF_ERROR(Erase(name));
    const absl::Status removed = remove_embedding(id);
    return absl::IsNotFound(removed) && !names.empty() ? absl::OkStatus() : removed;
  };
  return environment_.Exclusively(std::string(kNameFolder), stop, remove, Store::kToRemove);
}

EmbeddingHandle EmbeddingNames::FindHeld(const std::string& id) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [name, embedding] : held_) {
    if (embedding->info.id == id) return embedding;
  }
  return nullptr;
}

absl::Status EmbeddingNames::Erase(const std::string& name) {
  if (Store* const store = environment_.store.get()) return store->Remove(NameKey(name));
  const std::lock_guard lock(mutex_);
  held_.erase(name);
  return absl::OkStatus();
}

}  // namespace schurvec::server
