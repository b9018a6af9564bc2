#ifndef SCHURVEC_CORE_EMBED_INDEX_LOCAL_INDEX_H_
#define SCHURVEC_CORE_EMBED_INDEX_LOCAL_INDEX_H_

#include <cstdint>
#include <memory>
#include <mutex>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/embed/index/index.h"
#include "core/embed/queries/local_owner.h"
#include "core/graph/graph_change.h"
#include "core/graph/live_graph.h"

namespace schurvec {

// An index with its graph, for a program that has no server. It starts no thread, so the update
// that makes a refresh due does that itself. Thread-safe; queries never wait for an update.
class LocalIndex {
 public:
  struct Snapshot {
    Index index;
    std::shared_ptr<LocalOwner::Shelf> shelf;
    uint64_t change_count;
  };

  explicit LocalIndex(Index::Base base);

  Snapshot snapshot() const {
    const std::lock_guard lock(mutex_);
    return now_;
  }

  // All or nothing. Unless it is `quick`, and small enough for that, the index is solved again.
  // Returns the graph that it gives.
  absl::StatusOr<LiveGraph> Update(const GraphChange& change, bool quick, bool dry_run,
                                   ChangeReport& report, const Execution& execution);

 private:
  std::mutex updating_;
  mutable std::mutex mutex_;
  Snapshot now_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_INDEX_LOCAL_INDEX_H_
