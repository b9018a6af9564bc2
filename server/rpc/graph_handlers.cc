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

// Numbers are read where the parser left them.
absl::Status AddBatch(const v1::EdgeBatch& edges, GraphUpload& upload) {
  const auto source_names = ViewsOf(edges.source_names());
  const auto target_names = ViewsOf(edges.target_names());
  const auto vertex_names = ViewsOf(edges.vertex_names());
  return upload.Add({.source_ids = SpanOf(edges.source_ids()),
                     .target_ids = SpanOf(edges.target_ids()),
                     .source_names = source_names,
                     .target_names = target_names,
                     .weights = SpanOf(edges.weights()),
                     .vertex_ids = SpanOf(edges.vertex_ids()),
                     .vertex_names = vertex_names});
}

absl::Status AcceptGraphName(Call& call, const std::string& name) {
  SCHURVEC_RETURN_IF_ERROR(CheckGraphName(name));
  call.log.Add("graph", name);
  return absl::OkStatus();
}

}  // namespace

Service::Service(Engine& engine, Reception& reception) : engine_(engine), reception_(reception) {
  Route("UploadGraph", &Service::ReceiveGraph);
}

grpc::Status Service::ReceiveGraph(grpc::ServerContext* context,
                                   ClientStream<v1::UploadGraphRequest, v1::Graph>* stream) {
  return reception_.Serve(context, "UploadGraph", Access::kWrite, [&](Call& call) {
    std::string name;
    GraphUpload upload(engine_.environment(), call.stop);
    const auto take = [&](const v1::UploadGraphRequest& request, size_t number) {
      if (number == 1) {
        name = request.name();
        SCHURVEC_RETURN_IF_ERROR(AcceptGraphName(call, name));
      } else if (!request.name().empty() && request.name() != name) {
        return InvalidOptionError(absl::StrCat("message ", number, " names the graph ",
                                               Quoted(request.name()), " but the first named ",
                                               Quoted(name)));
      }
      const absl::Status status = AddBatch(request.edges(), upload);
      return absl::IsInvalidArgument(status) ? At(absl::StrCat("message ", number), status)
                                             : status;
    };
    SCHURVEC_RETURN_IF_ERROR(ReadMessages<v1::UploadGraphRequest>(call, *stream, take));
    call.buffers.Settle(Use::kCall, 0);
    SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph named, std::move(upload).Finish(name));
    if (!stream->Write(ToMessage(named.info))) return StoppedError();
    return engine_.PutGraph(named);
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
    return engine_.DeleteGraph(request->name());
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
