#include "server/engine/embedding_names.h"

#include <algorithm>
#include <ranges>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "server/engine/graph_upload.h"
#include "server/store/codec.h"
#include "server/store/record.h"
#include "server/store/summary.h"

namespace schurvec::server {

namespace {

absl::Status CheckSameKind(const EmbeddingName* former, bool is_index) {
  if (former == nullptr || former->is_index == is_index) return absl::OkStatus();
  return InvalidOptionError(absl::StrCat(Quoted(former->name), " is the name of an ",
                                         is_index ? "embedding" : "index",
                                         "; choose another, or delete that first"));
}

}  // namespace

absl::Status CheckEmbeddingName(absl::string_view name) {
  if (CheckGraphName(name).ok() && !IsDigest(name)) return absl::OkStatus();
  return InvalidOptionError(absl::StrCat(
      "an embedding's name must be 1 to ", kMaxGraphNameBytes,
      " bytes of text without control characters, and unlike an id not 32 hexadecimal digits; ",
      Quoted(name), " is not"));
}

absl::Status EmbeddingNames::Set(const std::string& name, const EmbeddingHandle& embedding,
                                 const std::string& graph, const std::stop_token& stop) {
  const EmbeddingInfo& info = embedding->info;
  if (store_ != nullptr && !store_->Get(EmbeddingKey(info.id), ReadEmbeddingInfo).ok()) {
    SCHURVEC_RETURN_IF_ERROR(store_->Put(EmbeddingRecord(*embedding), /*lasting=*/true));
    environment_.cache.EraseKey(info.id);  // That copy may not know that it is stored.
  }
  return Change(name, stop, [&](const EmbeddingName* former) -> absl::StatusOr<EmbeddingName> {
    SCHURVEC_RETURN_IF_ERROR(CheckSameKind(former, /*is_index=*/false));
    EmbeddingName record{name, {info.id, graph, info.graph_fingerprint}};
    if (former != nullptr) record.before = former->now.id == info.id ? former->before : former->now;
    if (const std::lock_guard lock(mutex_); store_ == nullptr) held_[info.id] = embedding;
    return record;
  });
}

absl::Status EmbeddingNames::SetForIndex(const EmbeddingName& record, const std::stop_token& stop) {
  return Change(record.name, stop,
                [&](const EmbeddingName* former) -> absl::StatusOr<EmbeddingName> {
                  SCHURVEC_RETURN_IF_ERROR(CheckSameKind(former, /*is_index=*/true));
                  return record;
                });
}

absl::Status EmbeddingNames::CheckKind(const std::string& name, bool is_index) const {
  SCHURVEC_RETURN_IF_ERROR(CheckEmbeddingName(name));
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> former, Find(name));
  return CheckSameKind(former ? &*former : nullptr, is_index);
}

absl::Status EmbeddingNames::Change(const std::string& name, const std::stop_token& stop,
                                    Store::NameChange decide) {
  const auto in_memory = [&]() -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> former, Find(name));
    SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingName record, decide(former ? &*former : nullptr));
    {
      const std::lock_guard lock(mutex_);
      records_[name] = record;
      index_ = nullptr;
    }
    DropUnwantedEmbeddings();
    return absl::OkStatus();
  };
  SCHURVEC_RETURN_IF_ERROR(
      store_ != nullptr ? store_->PutName(name, decide, stop)
                        : environment_.Exclusively(std::string(kNameFolder), stop, in_memory));
  Unpin();
  return absl::OkStatus();
}

absl::StatusOr<std::optional<EmbeddingName>> EmbeddingNames::Find(const std::string& name) const {
  if (store_ != nullptr) return store_->GetName(name);
  const std::lock_guard lock(mutex_);
  const auto found = records_.find(name);
  return found == records_.end() ? std::nullopt : std::optional(found->second);
}

absl::StatusOr<std::string> EmbeddingNames::Resolve(const std::string& id_or_name) const {
  if (IsDigest(id_or_name)) return id_or_name;
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> found, Find(id_or_name));
  return found ? found->now.id : "";
}

absl::StatusOr<std::shared_ptr<const NameIndex>> EmbeddingNames::List(bool distrust) const {
  if (store_ != nullptr) return store_->Names(distrust);
  const std::lock_guard lock(mutex_);
  const auto all = std::views::values(records_);
  if (!index_) index_ = std::make_shared<const NameIndex>(std::vector(all.begin(), all.end()));
  return index_;
}

absl::Status EmbeddingNames::Remove(
    const std::string& id_or_name, const std::stop_token& stop,
    absl::FunctionRef<absl::Status(const std::string& id)> remove_embedding) {
  std::vector<EmbeddingName> remembering;  // The embedding as their last one.
  const auto remove = [&]() -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(const std::string id, Resolve(id_or_name));
    if (id.empty()) return EmbeddingNotFoundError(id_or_name);
    SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const NameIndex> index, List());
    const std::vector<std::string> names = index->NamesOf(id);
    if (id != id_or_name && names.size() > 1) return Erase(id_or_name);
    // Names go first, so that a crash leaves none without its embedding.
    for (const std::string& name : names) SCHURVEC_RETURN_IF_ERROR(Erase(name));
    std::ranges::copy_if(index->all(), std::back_inserter(remembering),
                         [&](const EmbeddingName& name) { return name.before.id == id; });
    const absl::Status removed = remove_embedding(id);
    return absl::IsNotFound(removed) && !names.empty() ? absl::OkStatus() : removed;
  };
  const absl::Status status =
      environment_.Exclusively(std::string(kNameFolder), stop, remove, Store::kToRemove);
  for (const EmbeddingName& name : remembering) {
    const auto forget = [&](const EmbeddingName* now) -> absl::StatusOr<EmbeddingName> {
      if (now == nullptr || now->before.id != name.before.id)
        return absl::AbortedError("it has moved");
      return EmbeddingName{now->name, now->now};
    };
    Change(name.name, stop, forget).IgnoreError();
  }
  Unpin();
  return status;
}

absl::Status EmbeddingNames::RemoveForIndex(const std::string& name, const std::string& id) {
  if (store_ != nullptr) store_->Remove(MixKey(id)).IgnoreError();
  const auto remove = [&]() -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> found, Find(name));
    return found && found->now.id == id ? Erase(name) : absl::OkStatus();
  };
  return environment_.Exclusively(std::string(kNameFolder), {}, remove, Store::kToRemove);
}

EmbeddingHandle EmbeddingNames::FindHeld(const std::string& id) const {
  const std::lock_guard lock(mutex_);
  const auto found = held_.find(id);
  return found == held_.end() ? nullptr : found->second;
}

absl::Status EmbeddingNames::Erase(const std::string& name) {
  if (store_ != nullptr) return store_->Remove(NameKey(name));
  {
    const std::lock_guard lock(mutex_);
    records_.erase(name);
    index_ = nullptr;
  }
  DropUnwantedEmbeddings();
  return absl::OkStatus();
}

void EmbeddingNames::DropUnwantedEmbeddings() {
  const std::shared_ptr<const NameIndex> index = *List();
  const std::lock_guard lock(mutex_);
  std::erase_if(held_, [&](const auto& held) {
    return index->HoldOn(EmbeddingKey(held.first)) == NameIndex::kUnnamed;
  });
}

bool EmbeddingNames::Pin(const NamedGraph& version) {
  const std::string key = PinKey(version.info.name, version.info.fingerprint);
  const absl::StatusOr<std::shared_ptr<const NameIndex>> index = List();
  const NameIndex::Hold hold = index.ok() ? (*index)->HoldOn(key) : NameIndex::kUnnamed;
  if (hold == NameIndex::kUnnamed) return false;
  if (store_ == nullptr) {
    const std::lock_guard lock(mutex_);
    pinned_[key] = version.graph;
  } else if (!store_->Touch(key)) {
    Record record = GraphRecord(version.info, *version.graph);
    record.key = key;
    // Without room for it, the update still goes ahead. The store logs that.
    store_->Put(record, /*lasting=*/hold == NameIndex::kNamed).IgnoreError();
  }
  return true;
}

std::vector<std::string> EmbeddingNames::PinKeys() const {
  if (store_ != nullptr) return store_->Keys(kPinFolder).value_or(std::vector<std::string>());
  const std::lock_guard lock(mutex_);
  const auto keys = std::views::keys(pinned_);
  return {keys.begin(), keys.end()};
}

absl::StatusOr<std::shared_ptr<const Graph>> EmbeddingNames::FindPinned(
    const std::string& fingerprint, const std::stop_token& stop) {
  for (const std::string& key : PinKeys()) {
    if (!absl::EndsWith(key, fingerprint)) continue;
    if (const std::lock_guard lock(mutex_); pinned_.contains(key)) return pinned_[key];
    if (store_ == nullptr) continue;
    auto graph =
        store_->Get(key, [&](RecordReader& record) -> absl::StatusOr<std::shared_ptr<const Graph>> {
          SCHURVEC_ASSIGN_OR_RETURN(const CheckpointInfo info, ReadCheckpointInfo(record));
          return LoadGraph(environment_, info.graph, record, stop);
        });
    if (!absl::IsNotFound(graph.status()) && !absl::IsDataLoss(graph.status())) return graph;
  }
  return nullptr;
}

void EmbeddingNames::Unpin(const std::string& graph) {
  // The keys come first: a version is pinned only after its name is written.
  const std::vector<std::string> keys = PinKeys();
  if (keys.empty()) return;
  const absl::StatusOr<std::shared_ptr<const NameIndex>> index = List();
  for (const std::string& key : keys) {
    const bool is_wanted = !index.ok() || (*index)->HoldOn(key) != NameIndex::kUnnamed;
    if (is_wanted && (graph.empty() || !absl::StartsWith(key, PinKey(graph, "")))) continue;
    if (store_ != nullptr) store_->Remove(key).IgnoreError();
    environment_.cache.EraseDerivedFrom(key.substr(key.find('-') + 1), typeid(NamedEmbedding));
    const std::lock_guard lock(mutex_);
    pinned_.erase(key);
  }
}

}  // namespace schurvec::server
