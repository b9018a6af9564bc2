#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "server/engine/catalog.h"
#include "server/engine/workspace.h"
#include "server/store/codec.h"

namespace schurvec::server {
namespace {

// A failure of the store, in the words of someone who asked for a graph.
absl::Status AboutGraph(const std::string& name, const absl::Status& status) {
  if (absl::IsNotFound(status)) return GraphNotFoundError(name);
  if (!absl::IsDataLoss(status)) return status;
  return DamagedFileError(absl::StrCat("the file of the graph ", Quoted(name),
                                       " is damaged and has been set aside (", status.message(),
                                       "); upload the graph again"));
}

class StoredCatalog final : public Catalog {
 public:
  explicit StoredCatalog(Environment& environment)
      : environment_(environment), store_(*environment.store) {}

  absl::Status Put(const NamedGraph& named) override {
    SCHURVEC_RETURN_IF_ERROR(store_.Put(GraphRecord(named.info, *named.graph)));
    Remember(named);
    return absl::OkStatus();
  }

  absl::Status Remove(const std::string& name) override {
    return AboutGraph(name, store_.Remove(GraphKey(name)));
  }

  absl::StatusOr<GraphInfo> Describe(const std::string& name) override {
    absl::StatusOr<GraphInfo> info = store_.Get(GraphKey(name), ReadGraphInfo);
    return info.ok() ? info : AboutGraph(name, info.status());
  }

  absl::StatusOr<std::vector<GraphInfo>> ListByName() override {
    SCHURVEC_ASSIGN_OR_RETURN(std::vector<GraphInfo> infos,
                              store_.GetAll(kGraphFolder, ReadGraphInfo));
    std::ranges::sort(infos, {}, &GraphInfo::name);
    return infos;
  }

  absl::StatusOr<NamedGraph> Open(const std::string& name, const std::stop_token& stop) override {
    absl::StatusOr<NamedGraph> named =
        store_.Get(GraphKey(name), [&](RecordReader& record) -> absl::StatusOr<NamedGraph> {
          SCHURVEC_ASSIGN_OR_RETURN(const GraphInfo info, ReadGraphInfo(record));
          return environment_.busy_keys.With(info.fingerprint, stop,
                                             [&] { return FindOrLoad(info, record, stop); });
        });
    return named.ok() ? named : AboutGraph(name, named.status());
  }

 private:
  absl::StatusOr<NamedGraph> FindOrLoad(const GraphInfo& info, RecordReader& record,
                                        const std::stop_token& stop) {
    NamedGraph named{info, environment_.cache.Find<Graph>(info.fingerprint)};
    if (named.graph) return named;
    Workspace workspace(environment_, {.stop = stop});
    SCHURVEC_RETURN_IF_ERROR(workspace.Reserve(static_cast<double>(info.size_bytes),
                                               absl::StrCat("the graph ", Quoted(info.name)),
                                               "raise the server's --memory-limit"));
    SCHURVEC_ASSIGN_OR_RETURN(Graph graph, ReadStoredGraph(record, workspace.execution()));
    named.graph = std::move(workspace).Keep(std::move(graph), info.size_bytes);
    Remember(named);
    return named;
  }

  void Remember(const NamedGraph& named) {
    environment_.cache.Put(named.info.fingerprint, named.graph,
                           {named.info.size_bytes, named.info.fingerprint});
  }

  Environment& environment_;
  Store& store_;
};

}  // namespace

std::unique_ptr<Catalog> NewStoredCatalog(Environment& environment) {
  return std::make_unique<StoredCatalog>(environment);
}

}  // namespace schurvec::server
