#ifndef SCHURVEC_SERVER_ENGINE_INDEXES_H_
#define SCHURVEC_SERVER_ENGINE_INDEXES_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/embed/options.h"
#include "server/base/resources.h"
#include "server/engine/catalog.h"
#include "server/engine/graph_state.h"
#include "server/engine/job_monitor.h"
#include "server/engine/task.h"

namespace schurvec::server {

class Engine;

// What to build.
struct IndexTask {
  std::string graph;
  std::string name;
  Pipeline pipeline;
  TerminalChoice terminals;
};

using IndexHandle = std::shared_ptr<const IndexSnapshot>;

// The indexes, each of which lives in the file of its graph, and is found by way of its name. That
// file is written anew to build one, to refresh them and for an ordinary update. Thread-safe.
class Indexes {
 public:
  explicit Indexes(Engine& engine) : engine_(engine) {}

  // The name of the index that `id_or_name` stands for, if it stands for one.
  absl::StatusOr<std::optional<EmbeddingName>> FindName(const std::string& id_or_name,
                                                        bool distrust = false);

  // Null if it is gone. See Catalog::OpenIndex() for `sequence`.
  absl::StatusOr<IndexHandle> Open(const EmbeddingName& name, const std::string& id_or_name,
                                   const std::stop_token& stop,
                                   std::optional<uint64_t> sequence = std::nullopt);

  // With the drift of this very snapshot.
  absl::StatusOr<EmbeddingInfo> Describe(const IndexSnapshot& snapshot);

  // For a listing, which has to show one that cannot be loaded too: that is as of its last refresh.
  std::optional<EmbeddingInfo> DescribeIfNeedBeUnloaded(const EmbeddingName& name,
                                                        const std::stop_token& stop);
  absl::StatusOr<JobEstimate> Estimate(const IndexTask& task, const std::stop_token& stop);
  // The work of a job. It replaces any index of that name.
  absl::StatusOr<EmbeddingInfo> Build(const IndexTask& task, JobMonitor& monitor);

  absl::Status Remove(const EmbeddingName& name);

  // For the holder of the graph's lock: replaces `state` by `next`, for which every index is solved
  // again. Only a file that `takes_log` can have one.
  absl::Status Rewrite(const GraphState& state, const NamedGraph& next,
                       std::vector<Receipt> receipts, bool takes_log, const std::stop_token& stop,
                       absl::FunctionRef<absl::Status()> confirm);

  // Whether the log has grown so far that an update must not add to it.
  bool MustFold(const GraphState& state) const;
  // After a quick update: brings the loaded indexes up to date, and starts a refresh if one is due.
  void FollowUpdate(const std::string& graph);

 private:
  size_t RefreshBytes(const GraphState& state) const;
  void StartRefresh(const std::string& graph);
  absl::StatusOr<NextFile> SolveAgain(const GraphState& state, const NamedGraph& next,
                                      const std::string& replaced_name,
                                      const std::stop_token& stop);
  absl::Status AddIndex(const IndexTask& task, JobMonitor& monitor, NextFile& file);
  absl::Status Refresh(const std::string& graph, const IndexTask* task, JobMonitor& monitor,
                       bool has_lock, EmbeddingInfo& built);
  void PrepareSearches(const GraphState& state, const Catalog::Staged& staged,
                       const std::stop_token& stop);
  absl::Status Commit(const GraphState& state, Catalog::Staged staged);

  Engine& engine_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_INDEXES_H_
