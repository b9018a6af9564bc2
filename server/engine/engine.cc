#include "server/engine/engine.h"

#include <algorithm>
#include <utility>

#include "core/embed/named_vectors.h"
#include "server/engine/call_owner.h"
#include "server/engine/compute.h"
#include "server/store/codec.h"

namespace schurvec::server {

Engine::Engine(Environment& environment, JobQueue::Limits limits)
    : environment_(environment),
      catalog_(environment),
      results_(environment),
      jobs_(limits, environment.log, environment.metrics) {}

absl::Status Engine::PutGraph(const NamedGraph& named, const std::stop_token& stop) {
  return ChangeGraph(named.info.name, stop, Store::kToWrite, Results::kLastingEmbeddings,
                     [&] { return catalog_.Put(named); });
}

absl::Status Engine::UpdateGraph(const std::string& name, const std::stop_token& stop,
                                 GraphUpdater update) {
  return ChangeGraph(name, stop, Store::kToWrite, Results::kAllEmbeddings, [&]() -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph old, catalog_.Open(name, stop));
    SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph updated, update(old));
    return catalog_.Put(updated);
  });
}

absl::Status Engine::DeleteGraph(const std::string& name, const std::stop_token& stop) {
  return ChangeGraph(name, stop, Store::kToRemove, Results::kLastingEmbeddings,
                     [&] { return catalog_.Remove(name); });
}

absl::StatusOr<NamedGraph> Engine::OpenGraphOf(const EmbeddingInfo& info,
                                               const std::stop_token& stop) {
  std::string name = info.graph;
  if (catalog_.Describe(name).value_or(GraphInfo()).fingerprint != info.graph_fingerprint) {
    SCHURVEC_ASSIGN_OR_RETURN(name, FindNameOf(info.graph_fingerprint));
  }
  SCHURVEC_ASSIGN_OR_RETURN(NamedGraph named, catalog_.Open(name, stop));
  if (named.info.fingerprint != info.graph_fingerprint) return GraphNotFoundError(name);
  return named;
}

absl::StatusOr<Base> Engine::OpenBase(const std::string& frame, const std::stop_token& stop) {
  if (auto uploaded = environment_.cache.Find<NamedVectors>(frame)) return Base{frame, uploaded};
  SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle result, results_.FindEmbedding(frame, stop));
  if (!result) return At("the frame's base", EmbeddingNotFoundError(frame));
  return Base{result->info.id, result};
}

absl::StatusOr<PreparedTask> Engine::Prepare(const std::string& graph, const VertexList& terminals,
                                             const Pipeline& pipeline, const std::stop_token& stop,
                                             std::optional<Base> base, absl::string_view prefix) {
  if (terminals && terminals->empty()) {
    return InvalidVerticesError("the list of terminals is empty; name at least one vertex");
  }
  SCHURVEC_ASSIGN_OR_RETURN(NamedGraph named, catalog_.Open(graph, stop));
  CallOwner owner(environment_, stop);
  SCHURVEC_ASSIGN_OR_RETURN(
      const VertexOrder vertices,
      ResolveVertices(owner, named.graph->names(), terminals.get(), "terminal", prefix));

  const size_t bytes = vertices->size() * sizeof(VertexId);
  Reservation task_memory(environment_.budget, Use::kCall);
  Reservation rows_memory(environment_.budget, Use::kCall);
  SCHURVEC_RETURN_IF_ERROR(task_memory.GrowTo(bytes, stop));
  SCHURVEC_RETURN_IF_ERROR(rows_memory.GrowTo(bytes, stop));
  Task task = MakeTask(std::move(named), TerminalSet(*vertices), pipeline, std::move(base));
  SCHURVEC_RETURN_IF_ERROR(task.job().CheckBase());
  std::vector<VertexId> rows = *vertices;
  for (VertexId& row : rows) row = static_cast<VertexId>(task.terminals.IndexOf(row));
  return PreparedTask{Share(std::move(task), bytes, std::move(task_memory), Use::kCall),
                      Share(std::move(rows), bytes, std::move(rows_memory), Use::kCall)};
}

absl::StatusOr<Outcome> Engine::Coarsen(TaskHandle task, const std::stop_token& stop,
                                        ProgressSink on_progress) {
  SCHURVEC_ASSIGN_OR_RETURN(CoarseHandle found, results_.FindCoarse(*task, stop));
  environment_.metrics.CountCacheRequest("coarse", found != nullptr);
  if (found) return Outcome{.coarse = std::move(found), .coarsening_cached = true};
  SCHURVEC_RETURN_IF_ERROR(CheckCoarseningFits(environment_, *task));
  JobRequest request{.key = task->coarse_key,
                     .graph = task->graph_info().name,
                     .bytes = task->graph_info().size_bytes};
  request.work = [this, task = std::move(task)](JobMonitor& monitor) {
    return ComputeCoarse(environment_, results_, *task, monitor);
  };
  return jobs_.Run(std::move(request), stop, on_progress);
}

absl::StatusOr<Outcome> Engine::Embed(TaskHandle task, const std::stop_token& stop,
                                      ProgressSink on_progress) {
  SCHURVEC_ASSIGN_OR_RETURN(EmbeddingHandle found,
                            results_.FindEmbedding(task->embedding_id, stop));
  environment_.metrics.CountCacheRequest("embedding", found != nullptr);
  if (found) {
    return Outcome{
        .embedding = std::move(found), .coarsening_cached = true, .embedding_cached = true};
  }
  SCHURVEC_ASSIGN_OR_RETURN(JobRequest request, AdmitEmbedding(std::move(task), stop));
  return jobs_.Run(std::move(request), stop, on_progress);
}

absl::StatusOr<JobInfo> Engine::EmbedDetached(TaskHandle task, const std::string& name,
                                              const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle found,
                            results_.FindEmbedding(task->embedding_id, stop));
  environment_.metrics.CountCacheRequest("embedding", found != nullptr);
  if (found) {
    if (!name.empty()) SCHURVEC_RETURN_IF_ERROR(results_.names().Set(name, found, stop));
    return jobs_.Detach({.graph = task->graph_info().name, .embedding_id = task->embedding_id});
  }
  SCHURVEC_ASSIGN_OR_RETURN(JobRequest request, AdmitEmbedding(std::move(task), stop));
  if (!name.empty()) {
    request.key += " as " + name;
    request.work = [this, name, embed = std::move(request.work)](
                       JobMonitor& monitor) -> absl::StatusOr<Outcome> {
      SCHURVEC_ASSIGN_OR_RETURN(Outcome outcome, embed(monitor));
      SCHURVEC_RETURN_IF_ERROR(results_.names().Set(name, outcome.embedding, monitor.stop()));
      return outcome;
    };
  }
  return jobs_.Detach(std::move(request));
}

absl::StatusOr<JobEstimate> Engine::Estimate(const Task& task, const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(const CoarseHandle coarse, results_.FindCoarse(task, stop));
  JobEstimate estimate{.forecast = task.job().Foresee(environment_.pool.threads()),
                       .fits = CheckEmbeddingFits(environment_, task, coarse.get()).ok(),
                       .coarsening_cached = coarse != nullptr,
                       .embedding_cached = results_.DescribeById(task.embedding_id).has_value()};
  if (coarse) {
    estimate.forecast.coarse_vertices = coarse->kept.vertex_count();
    estimate.forecast.coarse_edges = coarse->kept.adjacency.edge_count();
  }
  return estimate;
}

absl::StatusOr<JobRequest> Engine::AdmitEmbedding(TaskHandle task, const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(const CoarseHandle coarse, results_.FindCoarse(*task, stop));
  environment_.metrics.CountCacheRequest("coarse", coarse != nullptr);
  SCHURVEC_RETURN_IF_ERROR(CheckEmbeddingFits(environment_, *task, coarse.get()));
  JobRequest request{.key = task->embedding_id,
                     .graph = task->graph_info().name,
                     .embedding_id = task->embedding_id};
  request.bytes = (coarse ? coarse->bytes() : task->graph_info().size_bytes) +
                  task->terminals.size() * task->pipeline.embed.dimension * sizeof(float);
  request.work = [this, task = std::move(task)](JobMonitor& monitor) {
    return ComputeEmbedding(environment_, results_, *task, monitor);
  };
  return request;
}

absl::StatusOr<std::string> Engine::FindNameOf(const std::string& fingerprint) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<GraphInfo> infos, catalog_.ListByName());
  const auto found = std::ranges::find(infos, fingerprint, &GraphInfo::fingerprint);
  if (found == infos.end()) return GraphNotFoundError(fingerprint);
  return found->name;
}

absl::Status Engine::ChangeGraph(const std::string& name, const std::stop_token& stop,
                                 Store::Purpose purpose, Results::Keep keep,
                                 absl::FunctionRef<absl::Status()> change) {
  absl::StatusOr<GraphInfo> former;
  const auto describe_and_change = [&] {
    former = catalog_.Describe(name);
    return change();
  };
  SCHURVEC_RETURN_IF_ERROR(
      environment_.Exclusively(GraphKey(name), stop, describe_and_change, purpose));
  if (former.ok() && absl::IsNotFound(FindNameOf(former->fingerprint).status())) {
    results_.Forget(former->fingerprint, keep);
  }
  return absl::OkStatus();
}

}  // namespace schurvec::server
