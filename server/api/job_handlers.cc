#include <algorithm>
#include <span>
#include <string>
#include <utility>

#include "core/base/status.h"
#include "core/base/text.h"
#include "core/coarsen/shrinking_graph.h"
#include "core/embed/estimate.h"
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
#include "server/engine/embedding_names.h"
#include "server/engine/engine.h"
#include "server/engine/frame_base.h"
#include "server/engine/graph_upload.h"
#include "server/engine/job_monitor.h"
#include "server/engine/job_queue.h"
#include "server/engine/task.h"
#include "server/engine/vertex_list.h"

namespace schurvec::server {
namespace {

template <typename Request>
absl::StatusOr<PreparedTask> PrepareTask(Engine& engine, Call& call, const Request& request,
                                         const v1::CoarsenOptions& coarsen,
                                         const v1::EmbedOptions& embed, const std::string& frame) {
  SCHURVEC_RETURN_IF_ERROR(CheckGraphName(request.graph()));
  call.log.Add("graph", request.graph());
  SCHURVEC_ASSIGN_OR_RETURN(const RequestedOptions requested, RequestedOptionsFrom(coarsen, embed));
  std::optional<Base> base;
  if (!frame.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(base, engine.OpenBase(frame, call.stop));
    call.log.Add("frame", base->id);
  }
  SCHURVEC_ASSIGN_OR_RETURN(const Pipeline pipeline, base ? base->vectors->ResolveInFrame(requested)
                                                          : ResolveOptions(requested));
  SCHURVEC_ASSIGN_OR_RETURN(
      const std::optional<VertexList> terminals,
      VertexListFrom(request.terminals(), engine.environment(), call.stop, /*as_terminals=*/true));
  return engine.Prepare(request.graph(), terminals.value_or(std::make_shared<const NameList>()),
                        pipeline, call.stop, std::move(base), request.terminals().prefix());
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
  v1::EdgeBatch& edges = *response.mutable_edges();
  size_t bytes = 0;
  const auto add_edge = [&](const std::string& source, const std::string& target, double weight) {
    edges.add_source_names(source);
    edges.add_target_names(target);
    edges.add_weights(weight);
    bytes += source.size() + target.size() + 2 * sizeof(std::string);
    if (bytes < kReplyBytes) return absl::OkStatus();
    absl::Status status = call.Send(response);
    edges.Clear();
    bytes = 0;
    return status;
  };
  const Adjacency& adjacency = kept.adjacency;
  for (VertexId v = 0; v < kept.vertex_count(); ++v) {
    const std::string name = names.Name(kept.origins[v]);
    SCHURVEC_RETURN_IF_ERROR(add_edge(name, name, kept.slack[v]));
    for (uint64_t arc = adjacency.offsets[v]; arc < adjacency.offsets[v + 1]; ++arc) {
      const VertexId u = adjacency.targets[arc];
      if (u < v) continue;
      SCHURVEC_RETURN_IF_ERROR(add_edge(name, names.Name(kept.origins[u]), adjacency.Weight(arc)));
    }
  }
  return bytes == 0 ? absl::OkStatus() : call.Send(response);
}

int64_t ClampedBytes(double bytes) { return static_cast<int64_t>(std::min(bytes, 0x1p62)); }

absl::Status HandleCoarsen(Engine& engine, Call& call, const v1::CoarsenRequest& request) {
  SCHURVEC_ASSIGN_OR_RETURN(
      const PreparedTask prepared,
      PrepareTask(engine, call, request, request.options(), {}, /*frame=*/""));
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

absl::Status HandleEmbed(Engine& engine, Call& call, const v1::EmbedRequest& request) {
  const std::string& name = request.name();
  if (!name.empty()) {
    SCHURVEC_RETURN_IF_ERROR(call.Require(Access::kWrite));
    SCHURVEC_RETURN_IF_ERROR(CheckEmbeddingName(name));
  }
  call.log.Add("name", name);
  SCHURVEC_ASSIGN_OR_RETURN(PreparedTask prepared,
                            PrepareTask(engine, call, request, request.coarsen_options(),
                                        request.embed_options(), request.frame()));
  const std::string& expected_id = request.expected_embedding_id();
  call.log.Add("embedding", prepared.task->embedding_id);
  if (!expected_id.empty() && expected_id != prepared.task->embedding_id) {
    return kEmbeddingChanged("this request no longer gives the embedding ", Quoted(expected_id),
                             "; if the graph ", Quoted(request.graph()),
                             " was replaced, start again from row 0");
  }
  SCHURVEC_ASSIGN_OR_RETURN(const size_t offset,
                            RowOffsetFrom(request.row_offset(), prepared.rows->size()));

  v1::EmbedResponse response;
  if (request.detach()) {
    SCHURVEC_ASSIGN_OR_RETURN(const JobInfo job,
                              engine.EmbedDetached(std::move(prepared.task), name, call.stop));
    *response.mutable_job() = ToMessage(job);
    return call.Send(response);
  }
  // The task is given away, so that a slow reader keeps only the embedding in memory.
  SCHURVEC_ASSIGN_OR_RETURN(
      const Outcome outcome,
      engine.Embed(std::move(prepared.task), call.stop, ProgressSender<v1::EmbedResponse>(call)));
  if (!name.empty()) {
    SCHURVEC_RETURN_IF_ERROR(engine.results().names().Set(name, outcome.embedding, call.stop));
  }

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

absl::Status HandleEstimate(Engine& engine, Call& call, const v1::EstimateRequest& request,
                            v1::EstimateResponse& response) {
  SCHURVEC_ASSIGN_OR_RETURN(const PreparedTask prepared,
                            PrepareTask(engine, call, request, request.coarsen_options(),
                                        request.embed_options(), request.frame()));
  const Task& task = *prepared.task;
  SCHURVEC_ASSIGN_OR_RETURN(const JobEstimate estimate, engine.Estimate(task, call.stop));
  const Forecast& forecast = estimate.forecast;
  const size_t floats = task.terminals.size() * task.pipeline.embed.dimension;
  response.set_embedding_id(task.embedding_id);
  response.set_peak_memory_bytes(ClampedBytes(forecast.peak_bytes));
  response.set_memory_limit_bytes(static_cast<int64_t>(engine.environment().budget.limit()));
  response.set_fits(estimate.fits);
  response.set_result_bytes(static_cast<int64_t>(floats * sizeof(float)));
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
      {"Estimate", Access::kRead, Unary(HandleEstimate)},
      {"ListJobs", Access::kRead, Unary(HandleListJobs)},
      {"CancelJob", Access::kWrite, Unary(HandleCancelJob)},
  };
}

}  // namespace schurvec::server
