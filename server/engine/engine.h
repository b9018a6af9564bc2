#ifndef SCHURVEC_SERVER_ENGINE_ENGINE_H_
#define SCHURVEC_SERVER_ENGINE_ENGINE_H_

#include <memory>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"
#include "core/embed/estimate.h"
#include "core/embed/queries/selection.h"
#include "server/engine/catalog.h"
#include "server/engine/environment.h"
#include "server/engine/job_queue.h"
#include "server/engine/results.h"
#include "server/engine/task.h"
#include "server/engine/vertex_list.h"

namespace schurvec::server {

using TaskHandle = std::shared_ptr<const Task>;

// A call's task, and the rows of its result in the order that the caller listed them.
struct PreparedTask {
  TaskHandle task;
  VertexOrder rows;
};

struct JobEstimate {
  Forecast forecast;
  bool fits = false;
  bool coarsening_cached = false;
  bool embedding_cached = false;
};

// The service without its transport. Waits end with CANCELLED when their `stop` comes. Thread-safe.
class Engine {
 public:
  // `environment` must have its store by now, if it is to have one, and must outlive this.
  Engine(Environment& environment, JobQueue::Limits limits);

  Environment& environment() { return environment_; }
  Catalog& catalog() { return catalog_; }
  Results& results() { return results_; }
  JobQueue& jobs() { return jobs_; }

  // As in the catalog, but these also drop the results of content that no name has any more.
  // Changes to one name take turns, across all servers that share a store.
  using GraphUpdater = absl::FunctionRef<absl::StatusOr<NamedGraph>(const NamedGraph& old)>;
  absl::Status PutGraph(const NamedGraph& named, const std::stop_token& stop = {});
  absl::Status UpdateGraph(const std::string& name, const std::stop_token& stop,
                           GraphUpdater update);
  absl::Status DeleteGraph(const std::string& name, const std::stop_token& stop = {});

  // The graph that an embedding was made from, under whichever name it now has, or NOT_FOUND.
  absl::StatusOr<NamedGraph> OpenGraphOf(const EmbeddingInfo& info, const std::stop_token& stop);

  // The base that `frame` stands for: an embedding's id or name, or the id of uploaded vectors.
  absl::StatusOr<Base> OpenBase(const std::string& frame, const std::stop_token& stop);

  // Null `terminals` are all the vertices whose names start with `prefix`.
  absl::StatusOr<PreparedTask> Prepare(const std::string& graph, const VertexList& terminals,
                                       const Pipeline& pipeline, const std::stop_token& stop,
                                       std::optional<Base> base = std::nullopt,
                                       absl::string_view prefix = "");

  // A result that exists is returned without queueing, and work that can never fit is refused.
  absl::StatusOr<Outcome> Coarsen(TaskHandle task, const std::stop_token& stop,
                                  ProgressSink on_progress);
  absl::StatusOr<Outcome> Embed(TaskHandle task, const std::stop_token& stop,
                                ProgressSink on_progress);

  // The job ends by giving its result the `name`, unless that is empty.
  absl::StatusOr<JobInfo> EmbedDetached(TaskHandle task, const std::string& name,
                                        const std::stop_token& stop);

  absl::StatusOr<JobEstimate> Estimate(const Task& task, const std::stop_token& stop);

 private:
  absl::StatusOr<JobRequest> AdmitEmbedding(TaskHandle task, const std::stop_token& stop);
  absl::StatusOr<std::string> FindNameOf(const std::string& fingerprint);
  absl::Status ChangeGraph(const std::string& name, const std::stop_token& stop,
                           Store::Purpose purpose, Results::Keep keep,
                           absl::FunctionRef<absl::Status()> change);

  Environment& environment_;
  Catalog catalog_;
  Results results_;
  JobQueue jobs_;  // Last, so that jobs end before what they use.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_ENGINE_H_
