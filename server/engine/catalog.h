#ifndef SCHURVEC_SERVER_ENGINE_CATALOG_H_
#define SCHURVEC_SERVER_ENGINE_CATALOG_H_

#include <map>
#include <mutex>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "server/base/resources.h"
#include "server/engine/environment.h"
#include "server/store/record.h"
#include "server/store/store.h"

namespace schurvec::server {

// The graphs by name. A missing one is GraphNotFoundError(). Thread-safe.
//
// Without a store, it holds every graph in memory. With one it asks that every time, and so sees
// what other servers do; graphs are then loaded when they are needed, and are cached.
class Catalog {
 public:
  explicit Catalog(Environment& environment)
      : environment_(environment), store_(environment.store.get()) {}

  // Replaces any graph of that name. Those who have the old one keep it.
  absl::Status Put(const NamedGraph& named);
  absl::Status Remove(const std::string& name);

  absl::StatusOr<GraphInfo> Describe(const std::string& name);
  absl::StatusOr<std::vector<GraphInfo>> ListByName();

  // May wait for memory to load the graph into.
  absl::StatusOr<NamedGraph> Open(const std::string& name, const std::stop_token& stop);

 private:
  absl::StatusOr<NamedGraph> FindOrLoad(const GraphInfo& info, RecordReader& record,
                                        const std::stop_token& stop);
  void Remember(const NamedGraph& named);

  Environment& environment_;
  Store* const store_;
  std::mutex mutex_;
  std::map<std::string, NamedGraph> held_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_CATALOG_H_
