#include <string>
#include <utility>
#include <vector>

#include "server/api/paging.h"
#include "server/api/replies.h"
#include "server/api/requests.h"
#include "server/api/route.h"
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

absl::Status HandleUploadGraph(Engine& engine, Call& call) {
  GraphUpload upload(engine.environment(), call.stop);
  const auto take = [&](const v1::UploadGraphRequest& request, bool /*is_first*/) {
    return upload.Add(BatchView(request.edges()).batch());
  };
  SCHURVEC_ASSIGN_OR_RETURN(const std::string name,
                            ReadGraphStream<v1::UploadGraphRequest>(call, take));
  SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph named, std::move(upload).Finish(name));
  SCHURVEC_RETURN_IF_ERROR(call.Send(ToMessage(named.info)));
  return engine.PutGraph(named, call.stop);
}

absl::Status HandleUpdateGraph(Engine& engine, Call& call) {
  GraphUpdate update(engine, call.stop);
  std::string expected;
  const auto take = [&](const v1::UpdateGraphRequest& request, bool is_first) {
    if (is_first) {
      expected = request.expected_fingerprint();
      SCHURVEC_RETURN_IF_ERROR(engine.catalog().Describe(request.name()).status());
    } else if (!request.expected_fingerprint().empty() &&
               request.expected_fingerprint() != expected) {
      return InvalidOptionError("expected_fingerprint belongs in the first message");
    }
    return update.Add(BatchView(request.add()).batch(), BatchView(request.remove()).batch());
  };
  SCHURVEC_ASSIGN_OR_RETURN(const std::string name,
                            ReadGraphStream<v1::UpdateGraphRequest>(call, take));
  SCHURVEC_RETURN_IF_ERROR(CheckGraphName(name));  // The stream may have had no message.
  return std::move(update).Apply(name, expected,
                                 [&](const GraphInfo& info, const ChangeCounts& counts) {
                                   return call.Send(ToMessage(info, counts));
                                 });
}

absl::Status HandleGetGraph(Engine& engine, Call& call, const v1::GetGraphRequest& request,
                            v1::Graph& response) {
  SCHURVEC_RETURN_IF_ERROR(AcceptGraphName(call, request.name()));
  SCHURVEC_ASSIGN_OR_RETURN(const GraphInfo info, engine.catalog().Describe(request.name()));
  response = ToMessage(info);
  return absl::OkStatus();
}

absl::Status HandleListGraphs(Engine& engine, Call& /*call*/, const v1::ListGraphsRequest& request,
                              v1::ListGraphsResponse& response) {
  SCHURVEC_ASSIGN_OR_RETURN(const auto infos, engine.catalog().ListByName());
  return FillPage(request, response, infos, &GraphInfo::name, [&](const GraphInfo& info) {
    *response.add_graphs() = ToMessage(info);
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
      {"GetGraph", Access::kRead, Unary(HandleGetGraph)},
      {"ListGraphs", Access::kRead, Unary(HandleListGraphs)},
      {"DeleteGraph", Access::kWrite, Unary(HandleDeleteGraph)},
      {"UploadVertexList", Access::kRead, HandleUploadVertexList},
  };
}

}  // namespace schurvec::server
