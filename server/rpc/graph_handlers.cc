#include <string>
#include <utility>
#include <vector>

#include "server/engine/graph_update.h"
#include "server/engine/graph_upload.h"
#include "server/rpc/paging.h"
#include "server/rpc/replies.h"
#include "server/rpc/requests.h"
#include "server/rpc/service.h"
#include "server/rpc/streams.h"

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
template <typename Request, typename Response, typename Take>
absl::StatusOr<std::string> ReadGraphStream(Call& call, ClientStream<Request, Response>& stream,
                                            Take take) {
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
  SCHURVEC_RETURN_IF_ERROR(ReadMessages<Request>(call, stream, take_one));
  call.buffers.Settle(Use::kCall, 0);
  return name;
}

}  // namespace

Service::Service(Engine& engine, Reception& reception) : engine_(engine), reception_(reception) {
  Route("UploadGraph", &Service::ReceiveGraph);
  Route("UpdateGraph", &Service::ReceiveUpdate);
}

grpc::Status Service::ReceiveGraph(grpc::ServerContext* context,
                                   ClientStream<v1::UploadGraphRequest, v1::Graph>* stream) {
  return reception_.Serve(context, "UploadGraph", Access::kWrite, [&](Call& call) {
    GraphUpload upload(engine_.environment(), call.stop);
    const auto take = [&](const v1::UploadGraphRequest& request, bool /*is_first*/) {
      return upload.Add(BatchView(request.edges()).batch());
    };
    SCHURVEC_ASSIGN_OR_RETURN(const std::string name, ReadGraphStream(call, *stream, take));
    SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph named, std::move(upload).Finish(name));
    if (!stream->Write(ToMessage(named.info))) return StoppedError();
    return engine_.PutGraph(named, call.stop);
  });
}

grpc::Status Service::ReceiveUpdate(
    grpc::ServerContext* context,
    ClientStream<v1::UpdateGraphRequest, v1::UpdateGraphResponse>* stream) {
  return reception_.Serve(context, "UpdateGraph", Access::kWrite, [&](Call& call) {
    GraphUpdate update(engine_, call.stop);
    std::string expected;
    const auto take = [&](const v1::UpdateGraphRequest& request, bool is_first) {
      if (is_first) {
        expected = request.expected_fingerprint();
        SCHURVEC_RETURN_IF_ERROR(engine_.catalog().Describe(request.name()).status());
      } else if (!request.expected_fingerprint().empty() &&
                 request.expected_fingerprint() != expected) {
        return InvalidOptionError("expected_fingerprint belongs in the first message");
      }
      return update.Add(BatchView(request.add()).batch(), BatchView(request.remove()).batch());
    };
    SCHURVEC_ASSIGN_OR_RETURN(const std::string name, ReadGraphStream(call, *stream, take));
    SCHURVEC_RETURN_IF_ERROR(CheckGraphName(name));  // The stream may have had no message.
    return std::move(update).Apply(
        name, expected, [&](const GraphInfo& info, const ChangeCounts& counts) {
          return stream->Write(ToMessage(info, counts)) ? absl::OkStatus() : StoppedError();
        });
  });
}

grpc::Status Service::GetGraph(grpc::ServerContext* context, const v1::GetGraphRequest* request,
                               v1::Graph* response) {
  return reception_.Serve(context, "GetGraph", Access::kRead, [&](Call& call) {
    SCHURVEC_RETURN_IF_ERROR(AcceptGraphName(call, request->name()));
    SCHURVEC_ASSIGN_OR_RETURN(const GraphInfo info, engine_.catalog().Describe(request->name()));
    *response = ToMessage(info);
    return absl::OkStatus();
  });
}

grpc::Status Service::ListGraphs(grpc::ServerContext* context, const v1::ListGraphsRequest* request,
                                 v1::ListGraphsResponse* response) {
  return reception_.Serve(context, "ListGraphs", Access::kRead, [&](Call& /*call*/) {
    SCHURVEC_ASSIGN_OR_RETURN(const auto infos, engine_.catalog().ListByName());
    return FillPage(*request, *response, infos, &GraphInfo::name, [&](const GraphInfo& info) {
      *response->add_graphs() = ToMessage(info);
      return true;
    });
  });
}

grpc::Status Service::DeleteGraph(grpc::ServerContext* context,
                                  const v1::DeleteGraphRequest* request,
                                  google::protobuf::Empty* /*response*/) {
  return reception_.Serve(context, "DeleteGraph", Access::kWrite, [&](Call& call) {
    SCHURVEC_RETURN_IF_ERROR(AcceptGraphName(call, request->name()));
    return engine_.DeleteGraph(request->name(), call.stop);
  });
}

grpc::Status Service::UploadVertexList(grpc::ServerContext* context,
                                       grpc::ServerReader<v1::UploadVertexListRequest>* reader,
                                       v1::UploadVertexListResponse* response) {
  return reception_.Serve(context, "UploadVertexList", Access::kRead, [&](Call& call) {
    VertexListBuilder list(engine_.environment(), call.stop);
    const auto take = [&](const v1::UploadVertexListRequest& request, size_t /*number*/) {
      return list.Add(ViewsOf(request.names()), SpanOf(request.ids()));
    };
    SCHURVEC_RETURN_IF_ERROR(ReadMessages<v1::UploadVertexListRequest>(call, *reader, take));
    response->set_vertex_count(static_cast<int64_t>(list.size()));
    response->set_vertex_list_id(std::move(list).FinishAndCache());
    return absl::OkStatus();
  });
}

}  // namespace schurvec::server
