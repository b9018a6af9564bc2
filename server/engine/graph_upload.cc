#include "server/engine/graph_upload.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "server/engine/workspace.h"
#include "server/store/codec.h"

namespace schurvec::server {

size_t BuilderBytesFor(const EdgeBatch& batch) {
  constexpr size_t kEdgeBytes = 16;
  constexpr size_t kNewNameBytes = 36;
  const size_t names = 2 * batch.edge_count() + batch.vertex_ids.size() + batch.vertex_names.size();
  size_t bytes = batch.edge_count() * kEdgeBytes + names * kNewNameBytes;
  for (const auto column : {batch.source_names, batch.target_names, batch.vertex_names}) {
    for (const absl::string_view name : column) bytes += name.size();
  }
  return bytes;
}

absl::Status ReserveUpload(const Environment& environment, Reservation& memory, size_t bytes,
                           absl::string_view what, const std::stop_token& stop) {
  SCHURVEC_RETURN_IF_ERROR(
      environment.budget.CheckCanFit(static_cast<double>(bytes), what, kRaiseMemoryLimit));
  return memory.GrowTo(bytes, stop);
}

absl::StatusOr<std::shared_ptr<const Graph>> LoadGraph(Environment& environment,
                                                       const GraphInfo& info, RecordReader& record,
                                                       const std::stop_token& stop) {
  const auto find_or_load = [&]() -> absl::StatusOr<std::shared_ptr<const Graph>> {
    if (auto cached = environment.cache.Find<Graph>(info.fingerprint)) return cached;
    Workspace workspace(environment, {.stop = stop});
    SCHURVEC_RETURN_IF_ERROR(workspace.Reserve(
        static_cast<double>(info.size_bytes), "the graph " + Quoted(info.name), kRaiseMemoryLimit));
    SCHURVEC_ASSIGN_OR_RETURN(Graph graph, ReadStoredGraph(record, workspace.execution()));
    auto kept = std::move(workspace).Keep(std::move(graph), info.size_bytes);
    environment.cache.Put(info.fingerprint, kept, {info.size_bytes, info.fingerprint});
    return kept;
  };
  return environment.busy_keys.With(info.fingerprint, stop, find_or_load);
}

GraphInfo InfoOf(const Graph& graph, GraphInfo info) {
  info.fingerprint = graph.fingerprint();
  const LiveGraph::Census census = ViewOf(graph).census();
  info.vertex_count = census.vertices;
  info.edge_count = census.edges;
  info.total_weight = census.total_weight;
  info.directed = IsDirected(graph.names());
  info.has_features = graph.features() != nullptr;
  info.feature_count = info.has_features ? graph.features()->column_count() : 0;
  info.cleanup = graph.cleanup();
  info.size_bytes = GraphRecord(info, graph).ResidentBytes() +
                    ResidentArrayBytes(graph.vertex_count() * sizeof(VertexId));  // Components.
  return info;
}

absl::Status CheckGraphName(absl::string_view name) {
  if (!name.empty() && name.size() <= kMaxGraphNameBytes && IsValidUtf8(name) &&
      std::ranges::none_of(name, absl::ascii_iscntrl)) {
    return absl::OkStatus();
  }
  return InvalidOptionError(absl::StrCat("a graph's name must be 1 to ", kMaxGraphNameBytes,
                                         " bytes of text without control characters, not ",
                                         Quoted(name)));
}

GraphUpload::GraphUpload(Environment& environment, std::stop_token stop)
    : environment_(environment), stop_(std::move(stop)), memory_(environment.budget, Use::kData) {}

absl::Status GraphUpload::Reserve(const EdgeBatch& more) {
  // A table that doubles takes three times its size for a moment. Building takes about as much,
  // so this also refuses a hopeless upload early.
  return ReserveUpload(environment_, memory_, 3 * parts_.bytes() + BuilderBytesFor(more),
                       "the part of the graph that has arrived", stop_);
}

absl::Status GraphUpload::Add(const EdgeBatch& batch) {
  SCHURVEC_RETURN_IF_ERROR(Reserve(batch));
  return parts_.edges.Add(batch);
}

absl::Status GraphUpload::AddFeatures(Features::Kind kind, const EdgeBatch& batch) {
  SCHURVEC_RETURN_IF_ERROR(Reserve(batch));
  return parts_.features.Add(kind, batch);
}

absl::StatusOr<NamedGraph> GraphUpload::Finish(const std::string& name) && {
  SCHURVEC_RETURN_IF_ERROR(
      ReserveUpload(environment_, memory_, parts_.PeakBytes(), "building the graph", stop_));
  memory_.Settle(Use::kWork, parts_.PeakBytes());
  SCHURVEC_ASSIGN_OR_RETURN(
      Graph graph, std::exchange(parts_, {}).Build(Execution(environment_.pool, {.stop = stop_})));
  const GraphInfo info = InfoOfNewGraph(name, graph);
  return NamedGraph{info, Share(std::move(graph), info.size_bytes, std::move(memory_))};
}

}  // namespace schurvec::server
