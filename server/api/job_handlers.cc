#include <algorithm>
#include <span>
#include <string>
#include <utility>

#include "core/base/status.h"
#include "core/base/text.h"
#include "core/coarsen/shrinking_graph.h"
#include "core/embed/estimate.h"
#include "core/embed/index/build.h"
#include "core/embed/options.h"
#include "core/embed/queries/embedding_model.h"
#include "core/embed/queries/model.h"
#include "core/graph/adjacency.h"
#include "core/graph/name_list.h"
#include "core/graph/vertex_names.h"
#include "proto/option_messages.h"
#include "server/access/tokens.h"
#include "server/api/batches.h"
#include "server/api/call.h"
#include "server/api/paging.h"
#include "server/api/replies.h"
#include "server/api/requests.h"
#include "server/api/route.h"
#include "server/base/errors.h"
#include "server/base/resources.h"
#include "server/engine/engine.h"
#include "server/engine/frame_base.h"
#include "server/engine/graph_upload.h"
#include "server/engine/indexes.h"
#include "server/engine/job_monitor.h"
#include "server/engine/job_queue.h"
#include "server/engine/task.h"
#include "server/engine/vertex_list.h"

namespace schurvec::server {
namespace {

// Without any, they are the empty list.
absl::StatusOr<TerminalChoice> TerminalsFrom(Engine& engine, Call& call, const auto& request) {
  SCHURVEC_RETURN_IF_ERROR(CheckGraphName(request.graph()));
  call.log.Add("graph", request.graph());
  const v1::Vertices& terminals = request.terminals();
  SCHURVEC_ASSIGN_OR_RETURN(
      const std::optional<VertexList> list,
      VertexListFrom(terminals, engine.environment(), call.stop, /*as_terminals=*/true));
  return TerminalChoice{list.value_or(std::make_shared<const NameList>()), terminals.prefix(),
                        terminals.skip_unknown()};
}

// A stream that is resumed needs only the id of its base, since the result has the same options.
absl::StatusOr<Base> BaseOf(Engine& engine, Call& call, const v1::EmbedRequest& request) {
  absl::StatusOr<Base> base = engine.OpenBase(request.frame(), call.stop);
  if (!absl::IsNotFound(base.status()) || request.expected_embedding_id().empty()) return base;
  const absl::StatusOr<Base> result = engine.OpenBase(request.expected_embedding_id(), call.stop);
  return result.ok() ? Base{request.frame(), result->vectors} : base;
}

// `job` has the options, the frame and the name.
absl::StatusOr<PreparedTask> PrepareTask(Engine& engine, Call& call, const auto& request,
                                         const v1::EmbedRequest& job) {
  SCHURVEC_ASSIGN_OR_RETURN(const TerminalChoice terminals, TerminalsFrom(engine, call, request));
  SCHURVEC_ASSIGN_OR_RETURN(const RequestedOptions requested,
                            RequestedOptionsFrom(job.coarsen_options(), job.embed_options()));
  std::optional<Base> base;
  if (!job.frame().empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(base, BaseOf(engine, call, job));
    call.log.Add("frame", base->id);
  }
  SCHURVEC_ASSIGN_OR_RETURN(const Pipeline pipeline, base ? base->vectors->ResolveInFrame(requested)
                                                          : ResolveOptions(requested));
  return engine.Prepare(request.graph(), terminals, pipeline, call.stop, std::move(base),
                        job.name());
}

absl::StatusOr<IndexTask> IndexTaskFrom(Engine& engine, Call& call, const auto& request) {
  SCHURVEC_ASSIGN_OR_RETURN(TerminalChoice terminals, TerminalsFrom(engine, call, request));
  if (!request.has_terminals()) terminals.list = nullptr;
  SCHURVEC_ASSIGN_OR_RETURN(
      const RequestedOptions requested,
      RequestedOptionsFrom(request.coarsen_options(), request.embed_options()));
  SCHURVEC_ASSIGN_OR_RETURN(const Pipeline pipeline, ResolveIndexOptions(requested));
  return IndexTask{request.graph(), "", pipeline, std::move(terminals)};
}

template <typename Response>
auto ProgressSender(Call& call) {
  return [&](const std::string& job_id, const JobProgress& progress) {
    Response response;
    *response.mutable_progress() = ToMessage(job_id, progress);
    call.Send(response).IgnoreError();  // The call's stop token will say so too.
  };
}

template <typename Summary>
void FillOutcome(const Outcome& outcome, Summary& summary) {
  summary.set_coarsening_cached(outcome.coarsening_cached);
  for (const StageTime& time : outcome.stage_times) *summary.add_stage_times() = ToMessage(time);
}

absl::Status SendCoarseEdges(Call& call, const SlackGraph& kept, const VertexNames& names) {
  v1::CoarsenResponse response;
  EdgeBatches batches(call, response, *response.mutable_edges());
  const Adjacency& adjacency = kept.adjacency;
  for (VertexId v = 0; v < kept.vertex_count(); ++v) {
    const std::string name = names.Name(kept.origins[v]);
    SCHURVEC_RETURN_IF_ERROR(batches.AddEdge(name, name, kept.slack[v]));
    for (uint64_t arc = adjacency.offsets[v]; arc < adjacency.offsets[v + 1]; ++arc) {
      const VertexId u = adjacency.targets[arc];
      if (u < v) continue;
      SCHURVEC_RETURN_IF_ERROR(
          batches.AddEdge(name, names.Name(kept.origins[u]), adjacency.Weight(arc)));
    }
  }
  return batches.Flush();
}

int64_t ClampedBytes(double bytes) { return static_cast<int64_t>(std::min(bytes, 0x1p62)); }

absl::Status HandleCoarsen(Engine& engine, Call& call, const v1::CoarsenRequest& request) {
  v1::EmbedRequest job;
  *job.mutable_coarsen_options() = request.options();
  SCHURVEC_ASSIGN_OR_RETURN(const PreparedTask prepared, PrepareTask(engine, call, request, job));
  const Task& task = *prepared.task;
  SCHURVEC_ASSIGN_OR_RETURN(
      const Outcome outcome,
      engine.Coarsen(prepared.task, call.stop, ProgressSender<v1::CoarsenResponse>(call)));

  v1::CoarsenResponse response;
  FillOutcome(outcome, *response.mutable_summary());
  *response.mutable_summary()->mutable_coarse_graph() =
      ToMessage(InfoOf(*outcome.coarse, task.terminals), task.pipeline.coarsen);
  SCHURVEC_RETURN_IF_ERROR(call.Send(response));
  if (request.summary_only()) return absl::OkStatus();
  return SendCoarseEdges(call, outcome.coarse->kept, task.graph().names());
}

absl::StatusOr<Naming> NamingFrom(Engine& engine, Call& call, const v1::EmbedRequest& request) {
  Naming naming{request.name()};
  if (!naming.name.empty()) {
    SCHURVEC_RETURN_IF_ERROR(call.Require(Access::kWrite));
    SCHURVEC_RETURN_IF_ERROR(engine.results().names().CheckKind(naming.name, /*is_index=*/false));
  }
  call.log.Add("name", naming.name);
  if (!request.has_max_drift()) return naming;
  naming.max_drift = request.max_drift();
  if (request.max_drift() >= 0 && !request.frame().empty()) return naming;
  return InvalidOptionError("max drift must be at least 0, and needs a frame to measure it from");
}

absl::Status SendJob(Call& call, const absl::StatusOr<JobInfo>& job) {
  SCHURVEC_RETURN_IF_ERROR(job.status());
  v1::EmbedResponse response;
  *response.mutable_job() = ToMessage(*job);
  return call.Send(response);
}

absl::Status HandleEmbed(Engine& engine, Call& call, const v1::EmbedRequest& request) {
  SCHURVEC_ASSIGN_OR_RETURN(const Naming naming, NamingFrom(engine, call, request));
  SCHURVEC_ASSIGN_OR_RETURN(PreparedTask prepared, PrepareTask(engine, call, request, request));
  const std::string& expected_id = request.expected_embedding_id();
  call.log.Add("embedding", prepared.task->embedding_id);
  if (!expected_id.empty() && expected_id != prepared.task->embedding_id) {
    return kEmbeddingChanged("this request no longer gives the embedding ", Quoted(expected_id),
                             "; if the graph ", Quoted(request.graph()),
                             " was replaced, start again from row 0");
  }
  SCHURVEC_ASSIGN_OR_RETURN(const size_t offset,
                            RowOffsetFrom(request.row_offset(), prepared.rows->size()));

  if (request.detach())
    return SendJob(call, engine.EmbedDetached(prepared.task, naming, call.stop));

  SCHURVEC_ASSIGN_OR_RETURN(
      const Outcome outcome,
      engine.Embed(prepared.task, call.stop, ProgressSender<v1::EmbedResponse>(call)));
  SCHURVEC_RETURN_IF_ERROR(
      engine.SetName(naming, outcome.embedding, prepared.task->named_graph, call.stop));
  prepared.task = nullptr;  // A slow reader keeps only the embedding in memory.
  v1::EmbedResponse response;
  v1::EmbedResponse::Summary& summary = *response.mutable_summary();
  FillOutcome(outcome, summary);
  *summary.mutable_embedding() = ToMessage(outcome.embedding->info);
  summary.set_embedding_cached(outcome.embedding_cached);
  summary.set_row_count(static_cast<int64_t>(prepared.rows->size()));
  SCHURVEC_RETURN_IF_ERROR(call.Send(response));
  if (request.summary_only()) return absl::OkStatus();
  const NamedEmbedding& named = *outcome.embedding;
  return SendRows<v1::EmbedResponse>(call, offset, [&](RowSink sink) {
    return SendOwnRows(named, std::span(*prepared.rows).subspan(offset), sink);
  });
}

absl::Status HandleBuildIndex(Engine& engine, Call& call, const v1::BuildIndexRequest& request) {
  SCHURVEC_ASSIGN_OR_RETURN(IndexTask task, IndexTaskFrom(engine, call, request));
  task.name = request.name();
  call.log.Add("name", Printable(task.name));
  SCHURVEC_ASSIGN_OR_RETURN(JobRequest job, engine.AdmitIndex(std::move(task)));
  if (request.detach()) return SendJob(call, engine.jobs().Detach(std::move(job)));
  SCHURVEC_ASSIGN_OR_RETURN(
      const Outcome outcome,
      engine.jobs().Run(std::move(job), call.stop, ProgressSender<v1::EmbedResponse>(call)));
  v1::EmbedResponse response;
  FillOutcome(outcome, *response.mutable_summary());
  *response.mutable_summary()->mutable_embedding() = ToMessage(*outcome.index, {request.name()});
  return call.Send(response);
}

absl::Status HandleEstimate(Engine& engine, Call& call, const v1::EstimateRequest& request,
                            v1::EstimateResponse& response) {
  JobEstimate estimate;
  if (request.index()) {
    if (!request.frame().empty()) return InvalidOptionError("an index has a frame of its own");
    SCHURVEC_ASSIGN_OR_RETURN(const IndexTask task, IndexTaskFrom(engine, call, request));
    SCHURVEC_ASSIGN_OR_RETURN(estimate, engine.indexes().Estimate(task, call.stop));
  } else {
    v1::EmbedRequest job;
    *job.mutable_coarsen_options() = request.coarsen_options();
    *job.mutable_embed_options() = request.embed_options();
    job.set_frame(request.frame());
    SCHURVEC_ASSIGN_OR_RETURN(const PreparedTask prepared, PrepareTask(engine, call, request, job));
    SCHURVEC_ASSIGN_OR_RETURN(estimate, engine.Estimate(*prepared.task, call.stop));
    response.set_embedding_id(prepared.task->embedding_id);
  }
  const Forecast& forecast = estimate.forecast;
  response.set_lookup_memory_bytes(ClampedBytes(estimate.lookup_bytes));
  response.set_peak_memory_bytes(ClampedBytes(forecast.peak_bytes));
  response.set_memory_limit_bytes(static_cast<int64_t>(engine.environment().budget.limit()));
  response.set_fits(estimate.fits);
  response.set_result_bytes(ClampedBytes(estimate.result_bytes));
  response.set_coarse_vertex_count(static_cast<int64_t>(forecast.coarse_vertices));
  response.set_coarse_edge_count(static_cast<int64_t>(forecast.coarse_edges));
  response.set_context_size(static_cast<int64_t>(forecast.context_size));
  response.set_coarsening_cached(estimate.coarsening_cached);
  response.set_embedding_cached(estimate.embedding_cached);
  return absl::OkStatus();
}

absl::Status HandleListJobs(Engine& engine, Call& /*call*/, const v1::ListJobsRequest& request,
                            v1::ListJobsResponse& response) {
  return FillPage(request, response, engine.jobs().List(), &JobInfo::id, [&](const JobInfo& info) {
    *response.add_jobs() = ToMessage(info);
    return true;
  });
}

absl::Status HandleCancelJob(Engine& engine, Call& call, const v1::CancelJobRequest& request,
                             google::protobuf::Empty& /*response*/) {
  call.log.Add("job", Printable(request.id()));
  return engine.jobs().Cancel(request.id());
}

}  // namespace

std::vector<Route> JobRoutes() {
  return {
      {"Coarsen", Access::kRead, Streaming(HandleCoarsen)},
      {"Embed", Access::kRead, Streaming(HandleEmbed)},
      {"BuildIndex", Access::kWrite, Streaming(HandleBuildIndex)},
      {"Estimate", Access::kRead, Unary(HandleEstimate)},
      {"ListJobs", Access::kRead, Unary(HandleListJobs)},
      {"CancelJob", Access::kWrite, Unary(HandleCancelJob)},
  };
}

}  // namespace schurvec::server
