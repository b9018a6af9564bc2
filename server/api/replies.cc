#include "server/api/replies.h"

#include <array>

#include "proto/option_messages.h"

namespace schurvec::server {
namespace {

// Each is in the order of the engine's enum.
constexpr std::array kStageValues = {v1::STAGE_COARSEN, v1::STAGE_CONTEXT, v1::STAGE_SOLVE,
                                     v1::STAGE_FACTOR};
constexpr std::array kStateValues = {v1::Job::STATE_QUEUED, v1::Job::STATE_RUNNING,
                                     v1::Job::STATE_SUCCEEDED, v1::Job::STATE_FAILED,
                                     v1::Job::STATE_CANCELLED};

auto ValueIn(const auto& values, auto enumerator) {
  return values.at(static_cast<size_t>(enumerator));
}

v1::Stage StageValue(JobStage stage) {
  return stage ? ValueIn(kStageValues, *stage) : v1::STAGE_QUEUED;
}

int64_t Signed(uint64_t count) { return static_cast<int64_t>(count); }

void SetTime(int64_t micros, google::protobuf::Timestamp& time) {
  time.set_seconds(micros / 1'000'000);
  time.set_nanos(static_cast<int32_t>(micros % 1'000'000 * 1000));
}

}  // namespace

v1::Graph ToMessage(const GraphInfo& info) {
  v1::Graph message;
  message.set_name(info.name);
  message.set_fingerprint(info.fingerprint);
  message.set_vertex_count(Signed(info.vertex_count));
  message.set_edge_count(Signed(info.edge_count));
  message.set_total_weight(info.total_weight);
  message.set_directed(info.directed);
  message.set_feature_count(Signed(info.feature_count));
  message.set_merged_edge_count(Signed(info.cleanup.merged_edges));
  message.set_self_loop_count(Signed(info.cleanup.self_loops));
  message.set_zero_weight_count(Signed(info.cleanup.zero_weights));
  message.set_size_bytes(Signed(info.size_bytes));
  SetTime(info.create_micros, *message.mutable_create_time());
  return message;
}

v1::UpdateGraphResponse ToMessage(const GraphInfo& info, const ChangeReport& report) {
  const ChangeCounts& counts = report.counts;
  v1::UpdateGraphResponse message;
  *message.mutable_graph() = ToMessage(info);
  message.set_added_vertex_count(Signed(counts.added_vertices));
  message.set_added_edge_count(Signed(counts.added_edges));
  message.set_reweighted_edge_count(Signed(counts.reweighted_edges));
  message.set_removed_edge_count(Signed(counts.removed_edges));
  message.set_missing_edge_count(Signed(counts.missing_edges));
  message.set_removed_vertex_count(Signed(counts.removed_vertices));
  message.set_missing_vertex_count(Signed(counts.missing_vertices));
  for (const std::string& warning : report.warnings) message.add_warnings(warning);
  return message;
}

v1::CoarseGraph ToMessage(const CoarseInfo& info, const CoarsenOptions& options) {
  v1::CoarseGraph message;
  message.set_vertex_count(Signed(info.vertex_count));
  message.set_edge_count(Signed(info.edge_count));
  message.set_terminal_count(Signed(info.terminal_count));
  CoarsenOptions in_effect = options;
  if (options.coarsener != Coarsener::kNone) in_effect.max_degree = info.max_degree;
  *message.mutable_options() = CoarsenMessage(in_effect);
  return message;
}

v1::Embedding ToMessage(const EmbeddingInfo& info, const std::vector<std::string>& names) {
  v1::Embedding message;
  message.set_id(info.id);
  for (const std::string& name : names) message.add_names(name);
  message.set_graph(info.graph);
  message.set_graph_fingerprint(info.graph_fingerprint);
  *message.mutable_coarse_graph() = ToMessage(info.coarse, info.pipeline.coarsen);
  *message.mutable_options() = EmbedMessage(info.pipeline.embed);
  message.set_dimension(static_cast<int32_t>(info.pipeline.embed.dimension));
  message.set_rank(static_cast<int32_t>(info.rank));
  message.set_context_size(Signed(info.context_size));
  message.set_estimated_error(info.estimated_error);
  if (info.frame) {
    v1::Frame& frame = *message.mutable_frame();
    frame.set_base_id(info.frame->base_id);
    frame.set_shared_terminal_count(Signed(info.frame->fit.shared_terminals));
    frame.set_drift(info.frame->fit.drift);
  }
  message.set_frame_id(info.frame_id);
  if (info.index) {
    v1::Index& index = *message.mutable_index();
    index.set_sequence(Signed(info.index->sequence));
    index.set_change_count(Signed(info.index->edit_count - info.index->first_edit_count));
    index.set_drift(info.index->drift);
  }
  message.set_zero_row_count(Signed(info.zero_rows));
  for (const std::string& warning : info.warnings) message.add_warnings(warning);
  message.set_size_bytes(Signed(info.size_bytes));
  SetTime(info.create_micros, *message.mutable_create_time());
  return message;
}

v1::Progress ToMessage(const std::string& job_id, const JobProgress& progress) {
  v1::Progress message;
  message.set_stage(StageValue(progress.stage));
  message.set_fraction(progress.fraction);
  message.set_job_id(job_id);
  return message;
}

v1::StageTime ToMessage(const StageTime& time) {
  v1::StageTime message;
  message.set_stage(StageValue(time.stage));
  message.set_seconds(time.seconds);
  return message;
}

v1::Job ToMessage(const JobInfo& info) {
  v1::Job message;
  message.set_id(info.id);
  message.set_graph(info.graph);
  message.set_embedding_id(info.embedding_id);
  message.set_state(ValueIn(kStateValues, info.state));
  *message.mutable_progress() = ToMessage(info.id, info.progress);
  message.set_detached(info.detached);
  message.set_caller_count(static_cast<int32_t>(info.callers));
  message.set_reserved_bytes(Signed(info.reserved_bytes));
  message.set_error(info.error);
  SetTime(info.create_micros, *message.mutable_create_time());
  return message;
}

}  // namespace schurvec::server
