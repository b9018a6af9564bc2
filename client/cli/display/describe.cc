#include "client/cli/display/describe.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

// "solve" for "STAGE_SOLVE". A value from a newer server has no name.
std::string LastWordOf(const std::string& enum_name) {
  if (enum_name.empty()) return "unknown";
  return absl::AsciiStrToLower(enum_name.substr(enum_name.find('_') + 1));
}

Json LimitOrInf(int32_t limit) { return limit < 0 ? Json("inf") : Json(limit); }

}  // namespace

std::string WordFor(v1::Method method) { return LastWordOf(v1::Method_Name(method)); }
std::string WordFor(v1::Stage stage) { return LastWordOf(v1::Stage_Name(stage)); }
std::string WordFor(v1::Job::State state) { return LastWordOf(v1::Job::State_Name(state)); }

std::string FormatTime(const google::protobuf::Timestamp& time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::FromUnixSeconds(time.seconds()),
                          absl::UTCTimeZone());
}

Json::Object ToJson(const v1::Graph& graph) {
  return {{"name", graph.name()},
          {"vertices", graph.vertex_count()},
          {"edges", graph.edge_count()},
          {"total_weight", graph.total_weight()},
          {"directed", graph.directed()},
          {"features", graph.feature_count()},
          {"fingerprint", graph.fingerprint()},
          {"merged_edges", graph.merged_edge_count()},
          {"self_loops", graph.self_loop_count()},
          {"zero_weights", graph.zero_weight_count()},
          {"size_bytes", graph.size_bytes()},
          {"created", FormatTime(graph.create_time())}};
}

Json::Object ToJson(const v1::CoarseGraph& coarse) {
  return {{"terminals", coarse.terminal_count()},
          {"coarse_vertices", coarse.vertex_count()},
          {"coarse_edges", coarse.edge_count()},
          {"coarsener", LastWordOf(v1::Coarsener_Name(coarse.options().coarsener()))},
          {"theta", coarse.options().theta()},
          {"max_degree", LimitOrInf(coarse.options().max_degree())}};
}

Json::Object ToJson(const v1::Embedding& embedding) {
  const auto& warnings = embedding.warnings();
  const v1::Frame& frame = embedding.frame();
  const auto if_framed = [&](const Json& value) { return embedding.has_frame() ? value : Json(); };
  return Joined(
      {{"embedding_id", embedding.id()},
       {"names", Json::Array(embedding.names().begin(), embedding.names().end())},
       {"graph", embedding.graph()},
       {"fingerprint", embedding.graph_fingerprint()},
       {"method", WordFor(embedding.options().method())},
       {"dimension", embedding.dimension()},
       {"rank", embedding.rank()},
       {"window", LimitOrInf(embedding.options().window())},
       {"context_size", embedding.context_size()},
       {"estimated_error", embedding.estimated_error()},
       {"zero_rows", embedding.zero_row_count()},
       {"frame", if_framed(frame.base_id())},
       {"frame_id", embedding.frame_id()},
       {"index", embedding.has_index()},
       {"changes", embedding.has_index() ? Json(embedding.index().change_count()) : Json()},
       {"shared_terminals", if_framed(frame.shared_terminal_count())},
       {"drift",
        embedding.has_index() ? Json(embedding.index().drift()) : if_framed(frame.drift())},
       {"warnings", Json::Array(warnings.begin(), warnings.end())},
       {"size_bytes", embedding.size_bytes()},
       {"created", FormatTime(embedding.create_time())}},
      ToJson(embedding.coarse_graph()));
}

Json::Object ToJson(const v1::Job& job) {
  return {{"job_id", job.id()},
          {"graph", job.graph()},
          {"embedding_id", job.embedding_id()},
          {"state", WordFor(job.state())},
          {"stage", WordFor(job.progress().stage())},
          {"fraction", job.progress().fraction()},
          {"detached", job.detached()},
          {"callers", job.caller_count()},
          {"reserved_bytes", job.reserved_bytes()},
          {"error", job.error()},
          {"created", FormatTime(job.create_time())}};
}

Json::Object StageSeconds(const ServedGraph& served,
                          const google::protobuf::RepeatedPtrField<v1::StageTime>& job_stages,
                          double stream_seconds, double total_seconds) {
  Json::Object seconds = {{"read", served.read_seconds}, {"upload", served.upload_seconds}};
  for (const v1::Stage stage : {v1::STAGE_QUEUED, v1::STAGE_COARSEN, v1::STAGE_CONTEXT,
                                v1::STAGE_SOLVE, v1::STAGE_FACTOR}) {
    double sum = 0;
    for (const v1::StageTime& time : job_stages) sum += time.stage() == stage ? time.seconds() : 0;
    seconds.emplace_back(WordFor(stage), sum);
  }
  return Joined(std::move(seconds), {{"stream", stream_seconds}, {"total", total_seconds}});
}

std::string Describe(const v1::Graph& graph) {
  Table table = {
      {"vertices", FormatCount(graph.vertex_count())},
      {graph.directed() ? "arcs" : "edges", FormatCount(graph.edge_count())},
      {"total weight", FormatNumber(graph.total_weight())},
      {"memory", FormatBytes(static_cast<double>(graph.size_bytes()))},
      {"fingerprint", graph.fingerprint().empty() ? "none after a quick update; see `info`"
                                                  : graph.fingerprint()}};
  if (graph.feature_count() > 0)
    table.insert(table.begin() + 3, {"features", FormatCount(graph.feature_count())});
  return FormatTable(table);
}

std::string SizeOf(int64_t vertices, int64_t edges) {
  return absl::StrCat(CountOf(vertices, "vertex", "vertices"), " and ", CountOf(edges, "edge"));
}

void ShowJobProgress(const v1::Progress& progress, Console& console) {
  const bool queued = progress.stage() == v1::STAGE_QUEUED;
  console.ShowProgress(WordFor(progress.stage()), queued ? -1 : progress.fraction());
}

}  // namespace schurvec::cli
