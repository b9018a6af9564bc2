#include "server/engine/engine.h"

#include <algorithm>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/digest.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/named_vectors.h"
#include "core/embed/options/option_table.h"
#include "core/graph/graph.h"
#include "core/graph/live_names.h"
#include "server/base/errors.h"
#include "server/engine/call_owner.h"
#include "server/engine/compute.h"
#include "server/engine/graph_upload.h"
#include "server/store/codec.h"

namespace schurvec::server {

Engine::Engine(Environment& environment, JobQueue::Limits limits)
    : environment_(environment),
      catalog_(environment),
      results_(environment),
      jobs_(limits, environment.log, environment.metrics) {}

absl::Status Engine::PutGraph(const NamedGraph& named, const std::stop_token& stop) {
  return ReplaceGraph(named.info.name, stop, Store::kToWrite, [&]() -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(Catalog::Staged staged, catalog_.Stage({{named.info}, named.graph}));
    return catalog_.Publish(std::move(staged));
  });
}

absl::Status Engine::DeleteGraph(const std::string& name, const std::stop_token& stop) {
  return ReplaceGraph(name, stop, Store::kToRemove, [&] { return catalog_.Remove(name); });
}

absl::StatusOr<NamedGraph> Engine::OpenGraphOf(const EmbeddingInfo& info,
                                               const std::stop_token& stop) {
  const std::string& fingerprint = info.graph_fingerprint;
  const auto from_file = [&](const std::string& name) -> absl::StatusOr<NamedGraph> {
    SCHURVEC_ASSIGN_OR_RETURN(const StateHandle state, catalog_.Current(name, stop));
    NamedGraph first{state->checkpoint->info.graph, state->graph.base()};
    if (first.info.fingerprint == fingerprint) return first;
    SCHURVEC_ASSIGN_OR_RETURN(NamedGraph folded, catalog_.Fold(*state, stop));
    if (folded.info.fingerprint == fingerprint) return folded;
    return GraphNotFoundError(name);
  };
  const CheckpointInfo own = catalog_.Peek(info.graph).value_or(CheckpointInfo());
  if (own.graph.fingerprint == fingerprint) {
    if (auto found = from_file(info.graph); !absl::IsNotFound(found.status())) return found;
  }
  SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const Graph> pinned,
                            results_.names().FindPinned(fingerprint, stop));
  if (pinned) return NamedGraph{InfoOfNewGraph(info.graph, *pinned), pinned};
  if (!own.file_id.empty()) {
    if (auto found = from_file(info.graph); !absl::IsNotFound(found.status())) return found;
  }
  SCHURVEC_ASSIGN_OR_RETURN(const std::string name, FindNameOf(fingerprint));
  return from_file(name);
}

absl::Status Engine::SetName(const Naming& naming, const EmbeddingHandle& embedding,
                             const NamedGraph& graph, const std::stop_token& stop) {
  const std::optional<FrameInfo>& frame = embedding->info.frame;
  if (naming.max_drift && frame && frame->fit.drift > *naming.max_drift) {
    return kTooMuchDrift(
        absl::StrFormat("the drift from the frame's base is %.3f, above the most allowed, %g",
                        frame->fit.drift, *naming.max_drift),
        naming.name.empty() ? "" : ", so " + Quoted(naming.name) + " stays as it was",
        "; check the last updates. The result has the id ", embedding->info.id);
  }
  if (naming.name.empty()) return absl::OkStatus();
  SCHURVEC_RETURN_IF_ERROR(results_.names().Set(naming.name, embedding, graph.info.name, stop));
  // The version that the graph's file starts with is pinned only when that file is replaced.
  const absl::StatusOr<CheckpointInfo> file = catalog_.Peek(graph.info.name);
  if (graph.graph && file.ok() && file->graph.fingerprint != graph.info.fingerprint)
    results_.names().Pin(graph);
  return absl::OkStatus();
}

absl::StatusOr<EmbeddingInfo> Engine::MoveName(const std::string& name,
                                               const std::string& id_or_name,
                                               const std::stop_token& stop) {
  SCHURVEC_RETURN_IF_ERROR(results_.names().CheckKind(name, /*is_index=*/false));
  EmbeddingName::Target target{id_or_name};
  if (id_or_name.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> record,
                              results_.names().Find(name));
    if (!record) return EmbeddingNotFoundError(name);
    target = record->before;
    if (target.id.empty())
      return kEmbeddingNotFound("the name ", Quoted(name),
                                " has no earlier embedding to go back to");
  }
  SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle embedding, OpenEmbedding(target.id, stop));
  NamedGraph graph = OpenGraphOf(embedding->info, stop).value_or(NamedGraph());
  if (!target.graph.empty() || !graph.graph)
    graph.info.name = target.graph.empty() ? embedding->info.graph : target.graph;
  SCHURVEC_RETURN_IF_ERROR(SetName({name}, embedding, graph, stop));
  return embedding->info;
}

absl::StatusOr<std::optional<EmbeddingInfo>> Engine::Describe(const std::string& id_or_name,
                                                              const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> name, indexes_.FindName(id_or_name));
  if (!name) return results_.DescribeEmbedding(id_or_name);
  SCHURVEC_ASSIGN_OR_RETURN(const IndexHandle index, indexes_.Open(*name, id_or_name, stop));
  if (!index) return std::nullopt;
  return indexes_.Describe(*index);
}

absl::Status Engine::RemoveEmbedding(const std::string& id_or_name, const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> name, indexes_.FindName(id_or_name));
  return name ? indexes_.Remove(*name) : results_.RemoveEmbedding(id_or_name, stop);
}

absl::StatusOr<EmbeddingHandle> Engine::OpenEmbedding(const std::string& id_or_name,
                                                      const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(EmbeddingHandle found, results_.FindEmbedding(id_or_name, stop));
  if (found) return found;
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> index,
                            indexes_.FindName(id_or_name));
  if (!index) return EmbeddingNotFoundError(id_or_name);
  return InvalidOptionError(
      Quoted(index->name) +
      " is an index, which keeps a frame and a name of its own; give an embedding");
}

absl::StatusOr<Base> Engine::OpenBase(const std::string& frame, const std::stop_token& stop) {
  if (auto uploaded = environment_.cache.Find<NamedVectors>(frame)) return Base{frame, uploaded};
  const absl::StatusOr<EmbeddingHandle> result = OpenEmbedding(frame, stop);
  if (!result.ok()) return At("the frame's base", result.status());
  return Base{(*result)->info.id, *result};
}

absl::StatusOr<JobRequest> Engine::AdmitIndex(IndexTask task) {
  SCHURVEC_RETURN_IF_ERROR(results_.names().CheckKind(task.name, /*is_index=*/true));
  SCHURVEC_RETURN_IF_ERROR(catalog_.Peek(task.graph).status());
  Digest key;
  key.Add(task.graph).Add(task.name).Add(task.terminals.prefix).Add(task.terminals.skips_unknown);
  if (const VertexList& list = task.terminals.list) key.Add(list->ends()).Add(list->text());
  for (const Option::Step step : {Option::kCoarsening, Option::kEmbedding})
    AddToDigest(step, task.pipeline, key);
  JobRequest request{.key = key.Hex(), .graph = task.graph};
  request.work = [this, task = std::move(task)](JobMonitor& monitor) -> absl::StatusOr<Outcome> {
    SCHURVEC_ASSIGN_OR_RETURN(EmbeddingInfo info, indexes_.Build(task, monitor));
    return Outcome{.index = std::move(info)};
  };
  return request;
}

absl::StatusOr<PreparedTask> Engine::Prepare(const std::string& graph,
                                             const TerminalChoice& terminals,
                                             const Pipeline& pipeline, const std::stop_token& stop,
                                             std::optional<Base> base, const std::string& name) {
  if (terminals.list && terminals.list->empty()) {
    return InvalidVerticesError("the list of terminals is empty; name at least one vertex");
  }
  SCHURVEC_ASSIGN_OR_RETURN(NamedGraph named, catalog_.Open(graph, stop));
  CallOwner owner(environment_, stop);
  SCHURVEC_ASSIGN_OR_RETURN(
      const VertexOrder vertices,
      ResolveVertices(owner, ViewOf(named.graph->names()), terminals.ListIn(*named.graph).get(),
                      "terminal", terminals.prefix));

  const size_t bytes = vertices->size() * sizeof(VertexId);
  Reservation task_memory(environment_.budget, Use::kCall);
  Reservation rows_memory(environment_.budget, Use::kCall);
  SCHURVEC_RETURN_IF_ERROR(task_memory.GrowTo(bytes, stop));
  SCHURVEC_RETURN_IF_ERROR(rows_memory.GrowTo(bytes, stop));
  Task task = MakeTask(std::move(named), TerminalSet(*vertices), pipeline, std::move(base));
  SCHURVEC_RETURN_IF_ERROR(task.job().CheckBase());
  if (task.base && !name.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingInfo> last,
                              results_.DescribeEmbedding(name));
    if (last && last->frame && last->id == task.base->id) {
      Task again = MakeTask(task.named_graph, task.terminals, pipeline,
                            Base{last->frame->base_id, task.base->vectors});
      if (again.embedding_id == last->id) task = std::move(again);
    }
  }
  std::vector<VertexId> rows = *vertices;
  for (VertexId& row : rows) row = static_cast<VertexId>(task.terminals.IndexOf(row));
  return PreparedTask{Share(std::move(task), bytes, std::move(task_memory), Use::kCall),
                      Share(std::move(rows), bytes, std::move(rows_memory), Use::kCall)};
}

absl::StatusOr<Outcome> Engine::Coarsen(TaskHandle task, const std::stop_token& stop,
                                        ProgressSink on_progress) {
  if (task->graph_info().directed)
    return InvalidOptionError(
        "the graph is directed, so it has no coarse graph of its own vertices");
  SCHURVEC_ASSIGN_OR_RETURN(CoarseHandle found, results_.FindCoarse(*task, stop));
  environment_.metrics.CountCacheRequest("coarse", found != nullptr);
  if (found) return Outcome{.coarse = std::move(found), .coarsening_cached = true};
  SCHURVEC_RETURN_IF_ERROR(CheckCoarseningFits(environment_, *task));
  JobRequest request{.key = task->coarse_key,
                     .graph = task->graph_info().name,
                     .bytes = task->graph_info().size_bytes};
  request.work = [this, task = std::move(task)](JobMonitor& monitor) {
    const absl::Cleanup clear_up = [&] { UnstoreCoarseIfOrphaned(*task); };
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

absl::StatusOr<JobInfo> Engine::EmbedDetached(const TaskHandle& task, const Naming& naming,
                                              const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle found,
                            results_.FindEmbedding(task->embedding_id, stop));
  environment_.metrics.CountCacheRequest("embedding", found != nullptr);
  if (found) {
    SCHURVEC_RETURN_IF_ERROR(SetName(naming, found, task->named_graph, stop));
    return jobs_.Detach({.graph = task->graph_info().name, .embedding_id = task->embedding_id});
  }
  SCHURVEC_ASSIGN_OR_RETURN(JobRequest request, AdmitEmbedding(task, stop));
  if (!naming.name.empty() || naming.max_drift) {
    absl::StrAppend(&request.key, " within ", naming.max_drift.value_or(-1), " as ", naming.name);
    request.work = [this, naming, task, embed = std::move(request.work)](
                       JobMonitor& monitor) -> absl::StatusOr<Outcome> {
      SCHURVEC_ASSIGN_OR_RETURN(Outcome outcome, embed(monitor));
      SCHURVEC_RETURN_IF_ERROR(
          SetName(naming, outcome.embedding, task->named_graph, monitor.stop()));
      return outcome;
    };
  }
  return jobs_.Detach(std::move(request));
}

absl::StatusOr<JobEstimate> Engine::Estimate(const Task& task, const std::stop_token& stop) {
  SCHURVEC_RETURN_IF_ERROR(task.job().CheckOptions());
  SCHURVEC_ASSIGN_OR_RETURN(const CoarseHandle coarse, results_.FindCoarse(task, stop));
  JobEstimate estimate{
      .forecast = task.job().Foresee(environment_.pool.threads()),
      .result_bytes = static_cast<double>(task.terminals.size() * task.pipeline.embed.dimension *
                                          sizeof(float)),
      .fits = CheckEmbeddingFits(environment_, task, coarse.get()).ok(),
      .coarsening_cached = coarse != nullptr,
      .embedding_cached =
          results_.DescribeById(task.embedding_id).value_or(std::nullopt).has_value()};
  if (coarse) {
    estimate.forecast.coarse_vertices = coarse->kept.vertex_count();
    estimate.forecast.coarse_edges = coarse->kept.adjacency.edge_count();
  }
  estimate.lookup_bytes = task.job().LookupBytes(estimate.forecast, environment_.pool.threads());
  return estimate;
}

absl::StatusOr<JobRequest> Engine::AdmitEmbedding(TaskHandle task, const std::stop_token& stop) {
  SCHURVEC_RETURN_IF_ERROR(task->job().CheckOptions());
  SCHURVEC_ASSIGN_OR_RETURN(const CoarseHandle coarse, results_.FindCoarse(*task, stop));
  environment_.metrics.CountCacheRequest("coarse", coarse != nullptr);
  SCHURVEC_RETURN_IF_ERROR(CheckEmbeddingFits(environment_, *task, coarse.get()));
  JobRequest request{.key = task->embedding_id,
                     .graph = task->graph_info().name,
                     .embedding_id = task->embedding_id};
  request.bytes = (coarse ? coarse->bytes() : task->graph_info().size_bytes) +
                  task->terminals.size() * task->pipeline.embed.dimension * sizeof(float);
  request.work = [this, task = std::move(task)](JobMonitor& monitor) {
    const absl::Cleanup clear_up = [&] { UnstoreCoarseIfOrphaned(*task); };
    return ComputeEmbedding(environment_, results_, *task, monitor);
  };
  return request;
}

absl::StatusOr<std::string> Engine::FindNameOf(const std::string& fingerprint) {
  SCHURVEC_ASSIGN_OR_RETURN(const auto graphs, catalog_.PeekAtAll());
  for (const CheckpointInfo& file : graphs->by_name) {
    if (file.graph.fingerprint == fingerprint) return file.graph.name;
  }
  return GraphNotFoundError(fingerprint);
}

// A coarse graph's file goes when its graph's does. So it must not stay if that went during the
// job, or if the task's graph is a state between quick updates, which never had a file.
void Engine::UnstoreCoarseIfOrphaned(const Task& task) {
  const GraphInfo& graph = task.graph_info();
  if (environment_.store && !HasFile(graph.name, graph.fingerprint))
    environment_.store->Remove(task.coarse_key).IgnoreError();
}

bool Engine::HasFile(const std::string& likely_name, const std::string& fingerprint) {
  return catalog_.Peek(likely_name).value_or(CheckpointInfo()).graph.fingerprint == fingerprint ||
         !absl::IsNotFound(FindNameOf(fingerprint).status());
}

absl::Status Engine::ReplaceGraph(const std::string& name, const std::stop_token& stop,
                                  Store::Purpose purpose,
                                  absl::FunctionRef<absl::Status()> change) {
  absl::StatusOr<CheckpointInfo> former;
  const auto describe_and_change = [&] {
    former = catalog_.Peek(name);
    return change();
  };
  SCHURVEC_RETURN_IF_ERROR(
      environment_.Exclusively(GraphKey(name), stop, describe_and_change, purpose));
  if (!former.ok()) return absl::OkStatus();
  for (const EmbeddingInfo& index : former->indexes) {
    results_.names().RemoveForIndex(index.index->name, index.id).IgnoreError();
  }
  results_.names().Unpin(name);
  const std::string& fingerprint = former->graph.fingerprint;
  if (!HasFile(name, fingerprint)) results_.Forget(fingerprint, Results::kLastingEmbeddings);
  return absl::OkStatus();
}

}  // namespace schurvec::server
