#include "server/engine/catalog.h"

#include <algorithm>
#include <utility>

#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/graph.h"
#include "server/base/errors.h"
#include "server/engine/workspace.h"
#include "server/store/codec.h"
#include "server/store/summary.h"

namespace schurvec::server {
namespace {

// A failure of the store, in the words of someone who asked for a graph.
absl::Status AboutGraph(const std::string& name, const absl::Status& status) {
  if (absl::IsNotFound(status)) return GraphNotFoundError(name);
  if (!absl::IsDataLoss(status)) return status;
  return kDamagedFile("the file of the graph ", Quoted(name),
                      " is damaged and has been set aside (", status.message(),
                      "); upload the graph again");
}

}  // namespace

absl::Status Catalog::Put(const NamedGraph& named) {
  if (store_ != nullptr) {
    SCHURVEC_RETURN_IF_ERROR(store_->Put(GraphRecord(named.info, *named.graph)));
    Remember(named);
    return absl::OkStatus();
  }
  NamedGraph replaced;  // Freed after the lock is released.
  const std::lock_guard lock(mutex_);
  replaced = std::exchange(held_[named.info.name], named);
  return absl::OkStatus();
}

absl::Status Catalog::Remove(const std::string& name) {
  if (store_ != nullptr) return AboutGraph(name, store_->Remove(GraphKey(name)));
  std::unique_lock lock(mutex_);
  const auto removed = held_.extract(name);
  lock.unlock();
  return removed ? absl::OkStatus() : GraphNotFoundError(name);
}

absl::StatusOr<GraphInfo> Catalog::Describe(const std::string& name) {
  if (store_ != nullptr) {
    absl::StatusOr<GraphInfo> info = store_->Get(GraphKey(name), ReadGraphInfo);
    return info.ok() ? info : AboutGraph(name, info.status());
  }
  SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph named, Open(name, {}));
  return named.info;
}

absl::StatusOr<std::vector<GraphInfo>> Catalog::ListByName() {
  std::vector<GraphInfo> infos;
  if (store_ != nullptr) {
    SCHURVEC_ASSIGN_OR_RETURN(infos, store_->GetAll(kGraphFolder, ReadGraphInfo));
    std::ranges::sort(infos, {}, &GraphInfo::name);
  }
  const std::lock_guard lock(mutex_);
  for (const auto& [name, named] : held_) infos.push_back(named.info);
  return infos;
}

absl::StatusOr<NamedGraph> Catalog::Open(const std::string& name, const std::stop_token& stop) {
  if (store_ == nullptr) {
    const std::lock_guard lock(mutex_);
    const auto found = held_.find(name);
    if (found == held_.end()) return GraphNotFoundError(name);
    return found->second;
  }
  absl::StatusOr<NamedGraph> named =
      store_->Get(GraphKey(name), [&](RecordReader& record) -> absl::StatusOr<NamedGraph> {
        SCHURVEC_ASSIGN_OR_RETURN(const GraphInfo info, ReadGraphInfo(record));
        return environment_.busy_keys.With(info.fingerprint, stop,
                                           [&] { return FindOrLoad(info, record, stop); });
      });
  return named.ok() ? named : AboutGraph(name, named.status());
}

absl::StatusOr<NamedGraph> Catalog::FindOrLoad(const GraphInfo& info, RecordReader& record,
                                               const std::stop_token& stop) {
  NamedGraph named{info, environment_.cache.Find<Graph>(info.fingerprint)};
  if (named.graph) return named;
  Workspace workspace(environment_, {.stop = stop});
  SCHURVEC_RETURN_IF_ERROR(workspace.Reserve(static_cast<double>(info.size_bytes),
                                             "the graph " + Quoted(info.name), kRaiseMemoryLimit));
  SCHURVEC_ASSIGN_OR_RETURN(Graph graph, ReadStoredGraph(record, workspace.execution()));
  named.graph = std::move(workspace).Keep(std::move(graph), info.size_bytes);
  Remember(named);
  return named;
}

void Catalog::Remember(const NamedGraph& named) {
  const GraphInfo& info = named.info;
  environment_.cache.Put(info.fingerprint, named.graph, {info.size_bytes, info.fingerprint});
}

}  // namespace schurvec::server
