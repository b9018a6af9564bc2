#include "server/engine/results.h"

#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "core/embed/methods/plain_method.h"
#include "server/store/codec.h"
#include "server/store/name_index.h"
#include "server/store/summary.h"

namespace schurvec::server {
namespace {

// Reads a result into the `workspace`. Gives nothing if the store has no sound one.
template <typename T>
absl::StatusOr<std::optional<T>> LoadResult(Store* store, const std::string& key,
                                            Workspace& workspace,
                                            absl::StatusOr<T> (*read)(RecordReader&)) {
  if (store == nullptr) return std::nullopt;
  absl::Status no_memory;
  absl::StatusOr<T> result = store->Get(key, [&](RecordReader& record) -> absl::StatusOr<T> {
    no_memory = workspace.Reserve(static_cast<double>(record.ResidentBytes()), "the stored result",
                                  kRaiseMemoryLimit);
    return no_memory.ok() ? read(record) : no_memory;
  });
  SCHURVEC_RETURN_IF_ERROR(no_memory);
  if (absl::IsUnavailable(result.status())) return result.status();
  if (!result.ok()) return std::nullopt;
  store->Touch(key);
  return *std::move(result);
}

// Gives `find(id)`, which is empty if there is no such embedding. A name may move on, and its
// former embedding go, between the two steps; a reader then follows the name.
template <typename Found, typename Find>
absl::StatusOr<Found> FollowName(const EmbeddingNames& names, const std::string& id_or_name,
                                 Find find) {
  for (std::string tried;;) {
    SCHURVEC_ASSIGN_OR_RETURN(std::string id, names.Resolve(id_or_name));
    if (id.empty() || id == tried) return Found();
    absl::StatusOr<Found> found = find(id);
    if (!found.ok() || *found) return found;
    tried = std::move(id);
  }
}

}  // namespace

absl::StatusOr<CoarseHandle> Results::FindCoarse(const Task& task, const std::stop_token& stop) {
  const std::string& key = task.coarse_key;
  Store* const store = environment_.store.get();
  return environment_.busy_keys.With(key, stop, [&]() -> absl::StatusOr<CoarseHandle> {
    if (CoarseHandle cached = environment_.cache.Find<CoarseGraph>(key)) {
      if (store != nullptr) store->Touch(key);
      return cached;
    }
    Workspace workspace(environment_, {.stop = stop, .input_bytes = task.graph_info().size_bytes});
    SCHURVEC_ASSIGN_OR_RETURN(std::optional<CoarseGraph> loaded,
                              LoadResult(store, key, workspace, ReadStoredCoarse));
    return loaded ? CacheCoarse(task, *std::move(loaded), std::move(workspace)) : nullptr;
  });
}

absl::StatusOr<EmbeddingHandle> Results::FindEmbedding(const std::string& id_or_name,
                                                       const std::stop_token& stop) {
  return FollowName<EmbeddingHandle>(names_, id_or_name,
                                     [&](const std::string& id) { return FindById(id, stop); });
}

absl::StatusOr<EmbeddingHandle> Results::FindById(const std::string& id,
                                                  const std::stop_token& stop) {
  const std::string key = EmbeddingKey(id);
  return environment_.busy_keys.With(key, stop, [&]() -> absl::StatusOr<EmbeddingHandle> {
    if (EmbeddingHandle cached = FindCachedEmbedding(id)) return cached;
    Workspace workspace(environment_, {.stop = stop});
    SCHURVEC_ASSIGN_OR_RETURN(
        std::optional<NamedEmbedding> loaded,
        LoadResult(environment_.store.get(), key, workspace, ReadStoredEmbedding));
    return loaded ? CacheEmbedding(*std::move(loaded), std::move(workspace)) : nullptr;
  });
}

CoarseHandle Results::AddCoarse(const Task& task, CoarseGraph coarse, Workspace&& workspace) {
  // Unless the max degree is high, coarsening again takes about as long as reading the result,
  // which is larger than the graph itself.
  constexpr size_t kSmallBytes = size_t{256} << 10;
  const bool is_worth_storing =
      coarse.bytes() < kSmallBytes || task.pipeline.coarsen.max_degree > kPaperMaxDegree;
  if (Store* const store = environment_.store.get(); store != nullptr && is_worth_storing) {
    store->Put(CoarseRecord(task.coarse_key, coarse)).IgnoreError();
  }
  return CacheCoarse(task, std::move(coarse), std::move(workspace));
}

EmbeddingHandle Results::AddEmbedding(NamedEmbedding named, Workspace&& workspace) {
  named.info.size_bytes = EmbeddingRecord(named).ResidentBytes();
  named.stored = environment_.store && environment_.store->Put(EmbeddingRecord(named)).ok();
  return CacheEmbedding(std::move(named), std::move(workspace));
}

void Results::AddSystem(const Task& task, LinearSystem system, Workspace& workspace) {
  const size_t bytes = system.bytes();
  environment_.cache.PutSpare(task.embedding_id, workspace.KeepAlso(std::move(system), bytes),
                              {bytes, task.graph_info().fingerprint});
}

SystemHandle Results::FindSystem(const std::string& embedding_id) {
  return environment_.cache.Find<LinearSystem>(embedding_id);
}

absl::StatusOr<std::optional<EmbeddingInfo>> Results::DescribeEmbedding(
    const std::string& id_or_name) {
  return FollowName<std::optional<EmbeddingInfo>>(
      names_, id_or_name, [&](const std::string& id) { return DescribeById(id); });
}

absl::StatusOr<std::optional<EmbeddingInfo>> Results::DescribeById(const std::string& id) {
  if (Store* const store = environment_.store.get()) {
    absl::StatusOr<EmbeddingInfo> info = store->Get(EmbeddingKey(id), ReadEmbeddingInfo);
    if (info.ok()) return *std::move(info);
    if (absl::IsUnavailable(info.status())) return info.status();
  }
  EmbeddingHandle cached = environment_.cache.Peek<NamedEmbedding>(id);
  if (!cached) cached = names_.FindHeld(id);
  return cached && !cached->stored ? std::optional(cached->info) : std::nullopt;
}

absl::Status Results::RemoveEmbedding(const std::string& id_or_name, const std::stop_token& stop) {
  return names_.Remove(id_or_name, stop, [&](const std::string& id) { return RemoveById(id); });
}

absl::Status Results::RemoveById(const std::string& id) {
  const bool was_cached = FindCachedEmbedding(id) != nullptr;
  environment_.cache.EraseKey(id);
  if (Store* const store = environment_.store.get()) {
    if (absl::Status removed = store->Remove(EmbeddingKey(id)); !absl::IsNotFound(removed)) {
      return removed;
    }
  }
  return was_cached ? absl::OkStatus() : EmbeddingNotFoundError(id);
}

absl::StatusOr<std::vector<std::string>> Results::EmbeddingIds() {
  const std::vector<std::string> cached = environment_.cache.Keys<NamedEmbedding>();
  std::set<std::string> ids(cached.begin(), cached.end());
  SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const NameIndex> named, names_.List());
  for (const EmbeddingName& name : named->all()) ids.insert({name.now.id, name.before.id});
  ids.erase("");
  if (Store* const store = environment_.store.get()) {
    SCHURVEC_ASSIGN_OR_RETURN(const std::vector<std::string> keys, store->Keys(kEmbeddingFolder));
    for (const std::string& key : keys) ids.insert(key.substr(EmbeddingKey("").size()));
  }
  return std::vector(ids.begin(), ids.end());
}

void Results::Forget(const std::string& graph_fingerprint, Keep keep) {
  environment_.cache.EraseDerivedFrom(
      graph_fingerprint, keep == kAllEmbeddings ? typeid(NamedEmbedding) : typeid(void));
  Store* const store = environment_.store.get();
  if (store == nullptr) return;
  for (const std::string& key : store->Keys(kCoarseFolder).value_or(std::vector<std::string>())) {
    if (absl::StartsWith(key, CoarseKey(graph_fingerprint, ""))) store->Remove(key).IgnoreError();
  }
}

EmbeddingHandle Results::FindCachedEmbedding(const std::string& id) {
  EmbeddingHandle cached = environment_.cache.Find<NamedEmbedding>(id);
  if (!cached) return names_.FindHeld(id);
  if (!cached->stored || environment_.store->Touch(EmbeddingKey(id))) return cached;
  environment_.cache.EraseKey(id);  // Its file is gone, so another server may have deleted it.
  return nullptr;
}

CoarseHandle Results::CacheCoarse(const Task& task, CoarseGraph coarse, Workspace&& workspace) {
  const size_t bytes = CoarseRecord(task.coarse_key, coarse).ResidentBytes();
  CoarseHandle handle = std::move(workspace).Keep(std::move(coarse), bytes);
  environment_.cache.Put(task.coarse_key, handle, {bytes, task.graph_info().fingerprint});
  return handle;
}

EmbeddingHandle Results::CacheEmbedding(NamedEmbedding named, Workspace&& workspace) {
  const size_t bytes = named.info.size_bytes;
  EmbeddingHandle handle = std::move(workspace).Keep(std::move(named), bytes);
  environment_.cache.Put(handle->info.id, handle, {bytes, handle->info.graph_fingerprint});
  return handle;
}

}  // namespace schurvec::server
