#include <algorithm>
#include <string>
#include <utility>

#include "server/engine/graph_upload.h"
#include "server/rpc/paging.h"
#include "server/rpc/replies.h"
#include "server/rpc/requests.h"
#include "server/rpc/service.h"
#include "server/rpc/streams.h"

namespace schurvec::server {
namespace {

template <typename Request>
absl::StatusOr<PreparedTask> PrepareTask(Engine& engine, Call& call, const Request& request,
                                         const v1::CoarsenOptions& coarsen,
                                         const v1::EmbedOptions& embed) {
  SCHURVEC_RETURN_IF_ERROR(CheckGraphName(request.graph()));
  call.log.Add("graph", request.graph());
  SCHURVEC_ASSIGN_OR_RETURN(const Pipeline pipeline, PipelineFrom(coarsen, embed));
  SCHURVEC_RETURN_IF_ERROR(ReserveBuffers(call, request));
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<VertexList> terminals,
                            VertexListFrom(request.terminals(), engine.environment(), call.stop));
  return engine.Prepare(request.graph(), terminals.value_or(std::make_shared<const NameList>()),
                        pipeline, call.stop);
}

template <typename Response>
auto ProgressSender(Call& call, grpc::ServerWriter<Response>& writer) {
  return [&](const std::string& job_id, const JobProgress& progress) {
    Response response;
    *response.mutable_progress() = ToMessage(job_id, progress);
    SendReply(call, writer, response).IgnoreError();  // The call's stop token will say so too.
  };
}

template <typename Summary>
void FillOutcome(const Outcome& outcome, Summary& summary) {
  summary.set_coarsening_cached(outcome.coarsening_cached);
  for (const StageTime& time : outcome.stage_times) *summary.add_stage_times() = ToMessage(time);
}

absl::Status SendCoarseEdges(Call& call, grpc::ServerWriter<v1::CoarsenResponse>& writer,
                             const SlackGraph& kept, const VertexNames& names) {
  v1::CoarsenResponse response;
  v1::EdgeBatch& edges = *response.mutable_edges();
  size_t bytes = 0;
  const auto add_edge = [&](const std::string& source, const std::string& target, double weight) {
    edges.add_source_names(source);
    edges.add_target_names(target);
    edges.add_weights(weight);
    bytes += source.size() + target.size() + 2 * sizeof(std::string);
    if (bytes < kReplyBytes) return absl::OkStatus();
    absl::Status status = SendReply(call, writer, response);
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
  return bytes == 0 ? absl::OkStatus() : SendReply(call, writer, response);
}

int64_t ClampedBytes(double bytes) { return static_cast<int64_t>(std::min(bytes, 0x1p62)); }

}  // namespace

grpc::Status Service::Coarsen(grpc::ServerContext* context, const v1::CoarsenRequest* request,
                              grpc::ServerWriter<v1::CoarsenResponse>* writer) {
  return reception_.Serve(context, "Coarsen", Access::kRead, [&](Call& call) {
    SCHURVEC_ASSIGN_OR_RETURN(const PreparedTask prepared,
                              PrepareTask(engine_, call, *request, request->options(), {}));
    const Task& task = *prepared.task;
    SCHURVEC_ASSIGN_OR_RETURN(
        const Outcome outcome,
        engine_.Coarsen(prepared.task, call.stop, ProgressSender(call, *writer)));

    v1::CoarsenResponse response;
    FillOutcome(outcome, *response.mutable_summary());
    *response.mutable_summary()->mutable_coarse_graph() =
        ToMessage(InfoOf(*outcome.coarse, task.terminals), task.pipeline.coarsen);
    SCHURVEC_RETURN_IF_ERROR(SendReply(call, *writer, response));
    if (request->summary_only()) return absl::OkStatus();
    return SendCoarseEdges(call, *writer, outcome.coarse->kept, task.graph().names());
  });
}

grpc::Status Service::Embed(grpc::ServerContext* context, const v1::EmbedRequest* request,
                            grpc::ServerWriter<v1::EmbedResponse>* writer) {
  const std::string& name = request->name();
  const Access needed = name.empty() ? Access::kRead : Access::kWrite;
  return reception_.Serve(context, "Embed", needed, [&](Call& call) {
    if (!name.empty()) SCHURVEC_RETURN_IF_ERROR(CheckEmbeddingName(name));
    call.log.Add("name", name);
    SCHURVEC_ASSIGN_OR_RETURN(
        PreparedTask prepared,
        PrepareTask(engine_, call, *request, request->coarsen_options(), request->embed_options()));
    const std::string& expected_id = request->expected_embedding_id();
    call.log.Add("embedding", prepared.task->embedding_id);
    if (!expected_id.empty() && expected_id != prepared.task->embedding_id) {
      return EmbeddingChangedError(expected_id, request->graph());
    }
    SCHURVEC_ASSIGN_OR_RETURN(const size_t offset,
                              RowOffsetFrom(request->row_offset(), prepared.rows->size()));

    v1::EmbedResponse response;
    if (request->detach()) {
      SCHURVEC_ASSIGN_OR_RETURN(const JobInfo job,
                                engine_.EmbedDetached(std::move(prepared.task), name, call.stop));
      *response.mutable_job() = ToMessage(job);
      return SendReply(call, *writer, response);
    }
    // The task is given away, so that a slow reader keeps only the embedding in memory.
    SCHURVEC_ASSIGN_OR_RETURN(
        const Outcome outcome,
        engine_.Embed(std::move(prepared.task), call.stop, ProgressSender(call, *writer)));
    if (!name.empty()) {
      SCHURVEC_RETURN_IF_ERROR(engine_.results().names().Set(name, outcome.embedding, call.stop));
    }

    v1::EmbedResponse::Summary& summary = *response.mutable_summary();
    FillOutcome(outcome, summary);
    *summary.mutable_embedding() = ToMessage(outcome.embedding->info);
    summary.set_embedding_cached(outcome.embedding_cached);
    summary.set_row_count(static_cast<int64_t>(prepared.rows->size()));
    SCHURVEC_RETURN_IF_ERROR(SendReply(call, *writer, response));
    if (request->summary_only()) return absl::OkStatus();
    return SendRows(call, *writer, VectorQuery(outcome.embedding, prepared.rows), offset);
  });
}

grpc::Status Service::Estimate(grpc::ServerContext* context, const v1::EstimateRequest* request,
                               v1::EstimateResponse* response) {
  return reception_.Serve(context, "Estimate", Access::kRead, [&](Call& call) {
    SCHURVEC_ASSIGN_OR_RETURN(
        const PreparedTask prepared,
        PrepareTask(engine_, call, *request, request->coarsen_options(), request->embed_options()));
    const Task& task = *prepared.task;
    SCHURVEC_ASSIGN_OR_RETURN(const JobEstimate estimate, engine_.Estimate(task, call.stop));
    const Forecast& forecast = estimate.forecast;
    const size_t floats = task.terminals.size() * task.pipeline.embed.dimension;
    response->set_embedding_id(task.embedding_id);
    response->set_peak_memory_bytes(ClampedBytes(forecast.peak_bytes));
    response->set_memory_limit_bytes(static_cast<int64_t>(engine_.environment().budget.limit()));
    response->set_fits(estimate.fits);
    response->set_result_bytes(static_cast<int64_t>(floats * sizeof(float)));
    response->set_coarse_vertex_count(static_cast<int64_t>(forecast.coarse_vertices));
    response->set_coarse_edge_count(static_cast<int64_t>(forecast.coarse_edges));
    response->set_context_size(static_cast<int64_t>(forecast.context_size));
    response->set_coarsening_cached(estimate.coarsening_cached);
    response->set_embedding_cached(estimate.embedding_cached);
    return absl::OkStatus();
  });
}

grpc::Status Service::ListJobs(grpc::ServerContext* context, const v1::ListJobsRequest* request,
                               v1::ListJobsResponse* response) {
  return reception_.Serve(context, "ListJobs", Access::kRead, [&](Call& /*call*/) {
    return FillPage(*request, *response, engine_.jobs().List(), &JobInfo::id,
                    [&](const JobInfo& info) {
                      *response->add_jobs() = ToMessage(info);
                      return true;
                    });
  });
}

grpc::Status Service::CancelJob(grpc::ServerContext* context, const v1::CancelJobRequest* request,
                                google::protobuf::Empty* /*response*/) {
  return reception_.Serve(context, "CancelJob", Access::kWrite, [&](Call& call) {
    call.log.Add("job", Printable(request->id()));
    return engine_.jobs().Cancel(request->id());
  });
}

}  // namespace schurvec::server
