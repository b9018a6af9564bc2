#ifndef SCHURVEC_SERVER_ENGINE_ENGINE_H_
#define SCHURVEC_SERVER_ENGINE_ENGINE_H_

#include <memory>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"
#include "core/embed/queries/selection.h"
#include "server/base/resources.h"
#include "server/engine/catalog.h"
#include "server/engine/environment.h"
#include "server/engine/indexes.h"
#include "server/engine/job_queue.h"
#include "server/engine/results.h"
#include "server/engine/task.h"

namespace schurvec::server {

using TaskHandle = std::shared_ptr<const Task>;

// A call's task, and the rows of its result in the order that the caller listed them.
struct PreparedTask {
  TaskHandle task;
  VertexOrder rows;
};

// What becomes of a result once it is complete.
struct Naming {
  std::string name = {};                           // Moves to it, unless this is empty.
  std::optional<double> max_drift = std::nullopt;  // With more, it is refused instead.
};

// The service without its transport. Waits end with CANCELLED when their `stop` comes. Thread-safe.
class Engine {
 public:
  // `environment` must have its store by now, if it is to have one, and must outlive this.
  Engine(Environment& environment, JobQueue::Limits limits);

  ~Engine() { environment_.background.StopAll(); }

  Environment& environment() { return environment_; }
  Catalog& catalog() { return catalog_; }
  Results& results() { return results_; }
  Indexes& indexes() { return indexes_; }
  JobQueue& jobs() { return jobs_; }

  // These also drop the graph's indexes and pinned versions, and the results of content that no
  // name has any more. Changes to one name take turns, across all servers that share a store.
  absl::Status PutGraph(const NamedGraph& named, const std::stop_token& stop = {});
  absl::Status DeleteGraph(const std::string& name, const std::stop_token& stop = {});

  // The graph that an embedding was made from, wherever it now is, or NOT_FOUND.
  absl::StatusOr<NamedGraph> OpenGraphOf(const EmbeddingInfo& info, const std::stop_token& stop);

  // Moves the name, and pins `graph`, which the embedding was made from, unless that is null.
  absl::Status SetName(const Naming& naming, const EmbeddingHandle& embedding,
                       const NamedGraph& graph, const std::stop_token& stop);
  // The same for an embedding by its id or name; or if that is empty, for the name's last one.
  absl::StatusOr<EmbeddingInfo> MoveName(const std::string& name, const std::string& id_or_name,
                                         const std::stop_token& stop);

  // Of an embedding or an index.
  absl::StatusOr<std::optional<EmbeddingInfo>> Describe(const std::string& id_or_name,
                                                        const std::stop_token& stop);
  absl::Status RemoveEmbedding(const std::string& id_or_name, const std::stop_token& stop);

  // The base that `frame` stands for: an embedding's id or name, or the id of uploaded vectors.
  absl::StatusOr<Base> OpenBase(const std::string& frame, const std::stop_token& stop);

  // `name` is the one that the result is to get. If the base has it, and is what this same request
  // made of the base before, then the task is for that result again: a job that failed after it had
  // moved the name can be run again, and learns its drift.
  absl::StatusOr<PreparedTask> Prepare(const std::string& graph, const TerminalChoice& terminals,
                                       const Pipeline& pipeline, const std::stop_token& stop,
                                       std::optional<Base> base = std::nullopt,
                                       const std::string& name = "");

  // A result that exists is returned without queueing, and work that can never fit is refused.
  absl::StatusOr<Outcome> Coarsen(TaskHandle task, const std::stop_token& stop,
                                  ProgressSink on_progress);
  absl::StatusOr<Outcome> Embed(TaskHandle task, const std::stop_token& stop,
                                ProgressSink on_progress);

  // The job ends with SetName().
  absl::StatusOr<JobInfo> EmbedDetached(const TaskHandle& task, const Naming& naming,
                                        const std::stop_token& stop);

  // For jobs().
  absl::StatusOr<JobRequest> AdmitIndex(IndexTask task);

  absl::StatusOr<JobEstimate> Estimate(const Task& task, const std::stop_token& stop);

 private:
  absl::StatusOr<JobRequest> AdmitEmbedding(TaskHandle task, const std::stop_token& stop);
  absl::StatusOr<std::string> FindNameOf(const std::string& fingerprint);
  bool HasFile(const std::string& likely_name, const std::string& fingerprint);
  void UnstoreCoarseIfOrphaned(const Task& task);
  absl::Status ReplaceGraph(const std::string& name, const std::stop_token& stop,
                            Store::Purpose purpose, absl::FunctionRef<absl::Status()> change);
  absl::StatusOr<EmbeddingHandle> OpenEmbedding(const std::string& id_or_name,
                                                const std::stop_token& stop);

  Environment& environment_;
  Catalog catalog_;
  Results results_;
  Indexes indexes_{*this};
  JobQueue jobs_;  // Last, so that jobs end before what they use.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_ENGINE_H_
