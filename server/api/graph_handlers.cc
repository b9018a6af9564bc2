#include <string>
#include <utility>
#include <vector>

#include "core/graph/edge_batch.h"
#include "core/graph/events.h"
#include "core/graph/graph_change.h"
#include "server/api/batches.h"
#include "server/api/paging.h"
#include "server/api/replies.h"
#include "server/api/requests.h"
#include "server/api/route.h"
#include "server/base/resources.h"
#include "server/engine/catalog.h"
#include "server/engine/graph_update.h"
#include "server/engine/graph_upload.h"

namespace schurvec::server {
namespace {

// A message's columns, read where the parser left them.
class BatchView {
 public:
  explicit BatchView(const v1::EdgeBatch& edges)
      : edges_(edges),
        source_names_(ViewsOf(edges.source_names())),
        target_names_(ViewsOf(edges.target_names())),
        vertex_names_(ViewsOf(edges.vertex_names())) {}

  EdgeBatch batch() const {
    return {.source_ids = SpanOf(edges_.source_ids()),
            .target_ids = SpanOf(edges_.target_ids()),
            .source_names = source_names_,
            .target_names = target_names_,
            .weights = SpanOf(edges_.weights()),
            .vertex_ids = SpanOf(edges_.vertex_ids()),
            .vertex_names = vertex_names_};
  }

 private:
  const v1::EdgeBatch& edges_;
  std::vector<absl::string_view> source_names_;
  std::vector<absl::string_view> target_names_;
  std::vector<absl::string_view> vertex_names_;
};

absl::Status AcceptGraphName(Call& call, const std::string& name) {
  SCHURVEC_RETURN_IF_ERROR(CheckGraphName(name));
  call.log.Add("graph", name);
  return absl::OkStatus();
}

// Gives `take(request, is_first)` each message of a stream about one graph, and returns its name.
template <typename Request, typename Take>
absl::StatusOr<std::string> ReadGraphStream(Call& call, Take take) {
  std::string name;
  const auto take_one = [&](const Request& request, size_t number) {
    if (number == 1) {
      name = request.name();
      SCHURVEC_RETURN_IF_ERROR(AcceptGraphName(call, name));
    } else if (!request.name().empty() && request.name() != name) {
      return InvalidOptionError(absl::StrCat("message ", number, " names the graph ",
                                             Quoted(request.name()), " but the first named ",
                                             Quoted(name)));
    }
    const absl::Status status = take(request, number == 1);
    return absl::IsInvalidArgument(status) ? At(absl::StrCat("message ", number), status) : status;
  };
  SCHURVEC_RETURN_IF_ERROR(call.ReadStream<Request>(take_one));
  call.buffers.Settle(Use::kCall, 0);
  return name;
}

// For an upload or an update.
absl::Status TakeFeatures(const auto& request, auto& into) {
  if (request.has_tags())
    SCHURVEC_RETURN_IF_ERROR(into.AddFeatures(Features::kTags, BatchView(request.tags()).batch()));
  if (!request.has_numbers()) return absl::OkStatus();
  return into.AddFeatures(Features::kNumbers, BatchView(request.numbers()).batch());
}

absl::Status HandleUploadGraph(Engine& engine, Call& call) {
  GraphUpload upload(engine.environment(), call.stop);
  EdgeSink add = [&](const EdgeBatch& batch) { return upload.Add(batch); };
  const auto take = [&](const v1::UploadGraphRequest& request, bool is_first) {
    if (is_first) upload.SetDirected(request.directed());
    if (is_first && request.events()) add = CountingEvents(add, request.directed());
    SCHURVEC_RETURN_IF_ERROR(TakeFeatures(request, upload));
    return add(BatchView(request.edges()).batch());
  };
  SCHURVEC_ASSIGN_OR_RETURN(const std::string name,
                            ReadGraphStream<v1::UploadGraphRequest>(call, take));
  SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph named, std::move(upload).Finish(name));
  SCHURVEC_RETURN_IF_ERROR(call.Send(ToMessage(named.info)));
  return engine.PutGraph(named, call.stop);
}

UpdateOptions OptionsOf(const v1::UpdateGraphRequest& request) {
  return {request.expected_fingerprint(),
          request.quick(),
          request.dry_run(),
          request.request_id(),
          {request.has_decay() ? request.decay() : 1, request.drop_below()},
          request.directed()};
}

absl::Status HandleUpdateGraph(Engine& engine, Call& call) {
  GraphUpdate update(engine, call.stop);
  UpdateOptions options;
  const auto take = [&](const v1::UpdateGraphRequest& request, bool is_first) {
    if (is_first) {
      options = OptionsOf(request);
      SCHURVEC_RETURN_IF_ERROR(options.fading.Check());
      // A long stream for a graph that is not there should fail at once.
      if (!options.quick) SCHURVEC_RETURN_IF_ERROR(engine.catalog().Peek(request.name()).status());
    } else if (OptionsOf(request) != UpdateOptions() && OptionsOf(request) != options) {
      return InvalidOptionError(
          "expected_fingerprint and the other options belong in the first message");
    }
    SCHURVEC_RETURN_IF_ERROR(update.Add(GraphChange::kSet, BatchView(request.add()).batch()));
    SCHURVEC_RETURN_IF_ERROR(
        update.Add(GraphChange::kIncrement, BatchView(request.increment()).batch()));
    SCHURVEC_RETURN_IF_ERROR(update.Add(GraphChange::kRemove, BatchView(request.remove()).batch()));
    SCHURVEC_RETURN_IF_ERROR(TakeFeatures(request, update));
    return update.Erase(ViewsOf(request.remove_vertices()));
  };
  SCHURVEC_ASSIGN_OR_RETURN(const std::string name,
                            ReadGraphStream<v1::UpdateGraphRequest>(call, take));
  SCHURVEC_RETURN_IF_ERROR(CheckGraphName(name));  // The stream may have had no message.
  return std::move(update).Apply(
      name, options, [&](const GraphInfo& info, const ChangeReport& report) {
        const ChangeCounts& counts = report.counts;
        call.log.Add("added", counts.added_edges).Add("reweighted", counts.reweighted_edges);
        call.log.Add("removed", counts.removed_edges).Add("edges", info.edge_count);
        call.log.Add("dry_run", options.dry_run ? "true" : "");
        return call.Send(ToMessage(info, report));
      });
}

absl::Status HandleExportGraph(Engine& engine, Call& call, const v1::ExportGraphRequest& request) {
  SCHURVEC_RETURN_IF_ERROR(AcceptGraphName(call, request.name()));
  SCHURVEC_ASSIGN_OR_RETURN(const StateHandle state,
                            engine.catalog().Current(request.name(), call.stop));
  v1::EdgeBatch edges;
  EdgeBatches batches(call, edges, edges);
  SCHURVEC_RETURN_IF_ERROR(state->graph.Export(std::bind_front(&EdgeBatches::AddEdge, &batches),
                                               std::bind_front(&EdgeBatches::AddVertex, &batches)));
  return batches.Flush();
}

absl::Status HandleGetGraph(Engine& engine, Call& call, const v1::GetGraphRequest& request,
                            v1::Graph& response) {
  SCHURVEC_RETURN_IF_ERROR(AcceptGraphName(call, request.name()));
  SCHURVEC_ASSIGN_OR_RETURN(const GraphInfo info,
                            engine.catalog().Describe(request.name(), call.stop));
  response = ToMessage(info);
  return absl::OkStatus();
}

absl::Status HandleListGraphs(Engine& engine, Call& call, const v1::ListGraphsRequest& request,
                              v1::ListGraphsResponse& response) {
  SCHURVEC_ASSIGN_OR_RETURN(const auto files, engine.catalog().PeekAtAll());
  const auto name_of = [](const CheckpointInfo& file) { return file.graph.name; };
  return FillPage(request, response, files->by_name, name_of, [&](const CheckpointInfo& file) {
    const GraphInfo& info = file.graph;
    // One whose log cannot be folded in is still listed, as of its checkpoint.
    *response.add_graphs() = ToMessage(
        file.file_id.empty() ? info
                             : engine.catalog().Describe(info.name, call.stop).value_or(info));
    return true;
  });
}

absl::Status HandleDeleteGraph(Engine& engine, Call& call, const v1::DeleteGraphRequest& request,
                               google::protobuf::Empty& /*response*/) {
  SCHURVEC_RETURN_IF_ERROR(AcceptGraphName(call, request.name()));
  return engine.DeleteGraph(request.name(), call.stop);
}

absl::Status HandleUploadVertexList(Engine& engine, Call& call) {
  VertexListBuilder list(engine.environment(), call.stop);
  const auto take = [&](const v1::UploadVertexListRequest& request, size_t /*number*/) {
    return list.Add(ViewsOf(request.names()), SpanOf(request.ids()));
  };
  SCHURVEC_RETURN_IF_ERROR(call.ReadStream<v1::UploadVertexListRequest>(take));
  v1::UploadVertexListResponse response;
  response.set_vertex_count(static_cast<int64_t>(list.size()));
  response.set_vertex_list_id(std::move(list).FinishAndCache());
  return call.Send(response);
}

}  // namespace

std::vector<Route> GraphRoutes() {
  return {
      {"UploadGraph", Access::kWrite, HandleUploadGraph},
      {"UpdateGraph", Access::kWrite, HandleUpdateGraph},
      {"ExportGraph", Access::kRead, Streaming(HandleExportGraph)},
      {"GetGraph", Access::kRead, Unary(HandleGetGraph)},
      {"ListGraphs", Access::kRead, Unary(HandleListGraphs)},
      {"DeleteGraph", Access::kWrite, Unary(HandleDeleteGraph)},
      {"UploadVertexList", Access::kRead, HandleUploadVertexList},
  };
}

}  // namespace schurvec::server
