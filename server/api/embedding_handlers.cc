#include <algorithm>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "server/api/paging.h"
#include "server/api/replies.h"
#include "server/api/requests.h"
#include "server/api/route.h"
#include "server/base/resources.h"

namespace schurvec::server {
namespace {

absl::Status HandleGetEmbedding(Engine& engine, Call& call, const v1::GetEmbeddingRequest& request,
                                v1::Embedding& response) {
  call.log.Add("embedding", Printable(request.id()));
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingInfo> info,
                            engine.Describe(request.id(), call.stop));
  if (!info) return EmbeddingNotFoundError(request.id());
  SCHURVEC_ASSIGN_OR_RETURN(const auto names, engine.results().names().List());
  response =
      ToMessage(*info, info->index ? std::vector{info->index->name} : names->NamesOf(info->id));
  return absl::OkStatus();
}

absl::Status HandleListEmbeddings(Engine& engine, Call& call,
                                  const v1::ListEmbeddingsRequest& request,
                                  v1::ListEmbeddingsResponse& response) {
  std::optional<GraphInfo> graph;
  if (!request.graph().empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(graph, engine.catalog().Describe(request.graph(), call.stop));
  }
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<std::string> ids, engine.results().EmbeddingIds());
  SCHURVEC_ASSIGN_OR_RETURN(const auto names, engine.results().names().List());
  return FillPage(request, response, ids, std::identity(), [&](const std::string& id) {
    const EmbeddingName* const index = names->IndexOf(id);
    if (index != nullptr && (index->now.id != id || (graph && index->now.graph != graph->name)))
      return false;
    const std::optional<EmbeddingInfo> info =
        index != nullptr ? engine.indexes().DescribeIfNeedBeUnloaded(*index, call.stop)
                         : engine.results().DescribeById(id).value_or(std::nullopt);
    if (!info || (graph && index == nullptr && graph->fingerprint != info->graph_fingerprint))
      return false;
    *response.add_embeddings() = ToMessage(*info, names->NamesOf(id));
    return true;
  });
}

absl::Status HandleMoveName(Engine& engine, Call& call, const v1::MoveNameRequest& request,
                            v1::Embedding& response) {
  if (request.embedding_id().empty() && !request.back())
    return InvalidOptionError("set embedding_id or back");
  call.log.Add("name", Printable(request.name()));
  SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingInfo info,
                            engine.MoveName(request.name(), request.embedding_id(), call.stop));
  call.log.Add("embedding", info.id);
  response = ToMessage(info, {request.name()});
  return absl::OkStatus();
}

absl::Status HandleDeleteEmbedding(Engine& engine, Call& call,
                                   const v1::DeleteEmbeddingRequest& request,
                                   google::protobuf::Empty& /*response*/) {
  call.log.Add("embedding", Printable(request.id()));
  return engine.RemoveEmbedding(request.id(), call.stop);
}

absl::Status HandleUploadVectors(Engine& engine, Call& call) {
  VectorsUpload upload(engine.environment(), call.stop);
  const auto take = [&](const v1::UploadVectorsRequest& request, size_t number) {
    const v1::Rows& rows = request.rows();
    const absl::Status status = upload.Add(ViewsOf(rows.names()), rows.dimension(), rows.values());
    return absl::IsInvalidArgument(status) ? At(absl::StrCat("message ", number), status) : status;
  };
  SCHURVEC_RETURN_IF_ERROR(call.ReadStream<v1::UploadVectorsRequest>(take));
  v1::UploadVectorsResponse response;
  SCHURVEC_ASSIGN_OR_RETURN(*response.mutable_vectors_id(), std::move(upload).Finish());
  return call.Send(response);
}

}  // namespace

std::vector<Route> EmbeddingRoutes() {
  return {
      {"GetEmbedding", Access::kRead, Unary(HandleGetEmbedding)},
      {"ListEmbeddings", Access::kRead, Unary(HandleListEmbeddings)},
      {"DeleteEmbedding", Access::kWrite, Unary(HandleDeleteEmbedding)},
      {"MoveName", Access::kWrite, Unary(HandleMoveName)},
      {"UploadVectors", Access::kRead, HandleUploadVectors},
  };
}

}  // namespace schurvec::server
