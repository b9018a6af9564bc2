#ifndef SCHURVEC_SERVER_ENGINE_CATALOG_H_
#define SCHURVEC_SERVER_ENGINE_CATALOG_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/embed/index/index.h"
#include "core/graph/graph.h"
#include "server/base/resources.h"
#include "server/engine/environment.h"
#include "server/engine/graph_state.h"
#include "server/memory/memory_budget.h"
#include "server/store/record.h"
#include "server/store/store.h"

namespace schurvec::server {

using StateHandle = std::shared_ptr<const GraphState>;

// An index as of one state of its graph.
struct IndexSnapshot {
  // What is derived from its tables is cached under this.
  std::string Subject() const { return info.id + file_id; }

  EmbeddingInfo info;
  std::string file_id;
  Index index;
  std::shared_ptr<Reservation> memory;  // For the changes, in all the snapshots of its tables.
};

// What is to become a graph's file.
struct NextFile {
  CheckpointInfo info;
  std::shared_ptr<const Graph> graph;
  std::vector<std::shared_ptr<const Index::Base>> indexes = {};  // For each of the info's.
  std::vector<Receipt> receipts = {};
};

// The graphs by name, with their logs and indexes. A missing one is GraphNotFoundError().
// Thread-safe, but whoever changes a graph must have its key Exclusively().
//
// Without a store, it holds all in memory. With one it looks at the graph's file every time, and so
// sees what other servers do; what it has loaded is only cached. Any call may wait for memory.
class Catalog {
 public:
  // A file that is written, but not yet in place.
  struct Staged {
    // Carries over the updates that `now` has and this lacks.
    absl::Status CatchUp(const GraphState& now);

    GraphState state;
    std::vector<IndexSnapshot> indexes = {};
    std::unique_ptr<Store::Draft> draft = nullptr;
    std::string log = {};
  };

  explicit Catalog(Environment& environment)
      : environment_(environment), store_(environment.store.get()) {}

  // These load nothing, and know nothing of the log.
  absl::StatusOr<CheckpointInfo> Peek(const std::string& name);
  absl::StatusOr<std::shared_ptr<const Store::GraphList>> PeekAtAll();

  // With every update that has been acknowledged.
  absl::StatusOr<StateHandle> Current(const std::string& name, const std::stop_token& stop);

  // The graph with its log folded in.
  absl::StatusOr<NamedGraph> Fold(const GraphState& state, const std::stop_token& stop);
  absl::StatusOr<NamedGraph> Open(const std::string& name, const std::stop_token& stop);
  // Loads the graph only if it has a log.
  absl::StatusOr<GraphInfo> Describe(const std::string& name, const std::stop_token& stop = {});

  // Gives null if the graph has no such index. It is as of `sequence`, if the log still has that.
  absl::StatusOr<std::shared_ptr<const IndexSnapshot>> OpenIndex(
      const std::string& graph, const std::string& id, const std::stop_token& stop,
      std::optional<uint64_t> sequence = std::nullopt);
  bool IsLoaded(const std::string& index_id) {
    return environment_.cache.Peek<IndexSnapshot>(index_id) != nullptr;
  }

  // Adds to the log of `state`, which is current and neither plain nor torn. It is on disk by the
  // time this returns OK. Without an `entry`, only what is there already is.
  absl::Status Append(const GraphState& state, const std::string& entry);

  // Replaces any graph of that name, in two steps. Those who have the old one keep it.
  absl::StatusOr<Staged> Stage(NextFile next);
  absl::Status Publish(Staged staged);

  absl::Status Remove(const std::string& name);

 private:
  absl::StatusOr<StateHandle> ReadState(RecordReader& record, StateHandle known,
                                        const std::stop_token& stop);
  absl::StatusOr<std::shared_ptr<Checkpoint>> ReadCheckpoint(RecordReader& record,
                                                             const std::stop_token& stop);
  absl::StatusOr<std::optional<IndexSnapshot>> ReadIndex(const GraphState& state,
                                                         const EmbeddingInfo& info,
                                                         const std::stop_token& stop);
  IndexSnapshot FirstSnapshot(const Checkpoint& checkpoint, EmbeddingInfo info,
                              std::shared_ptr<const Index::Base> base);
  StateHandle Remember(GraphState state);
  std::shared_ptr<const IndexSnapshot> Remember(IndexSnapshot snapshot);
  void Forget(const std::string& name, std::span<const IndexSnapshot> spared = {});

  Environment& environment_;
  Store* const store_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_CATALOG_H_
