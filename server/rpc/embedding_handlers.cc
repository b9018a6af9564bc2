#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "server/engine/nearest_terminals.h"
#include "server/rpc/paging.h"
#include "server/rpc/replies.h"
#include "server/rpc/requests.h"
#include "server/rpc/service.h"
#include "server/rpc/streams.h"

namespace schurvec::server {
namespace {

absl::StatusOr<EmbeddingHandle> OpenEmbedding(Engine& engine, Call& call, const std::string& id) {
  call.log.Add("embedding", Printable(id));
  SCHURVEC_ASSIGN_OR_RETURN(EmbeddingHandle found, engine.results().FindEmbedding(id, call.stop));
  if (!found) return EmbeddingNotFoundError(id);
  return found;
}

absl::StatusOr<VectorQuery> QueryFrom(Engine& engine, Call& call, const EmbeddingHandle& embedding,
                                      const v1::LookupRequest& request) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<VertexList> vertices,
                            VertexListFrom(request.vertices(), engine.environment(), call.stop));
  std::vector<OutsideVertex> outsiders;
  outsiders.reserve(request.new_vertices_size());
  for (const v1::NewVertex& vertex : request.new_vertices()) {
    outsiders.push_back(OutsideVertexFrom(vertex));
  }
  return VectorQuery::Create(engine, embedding, vertices, outsiders, call.stop);
}

absl::Status FillNeighbors(const std::vector<NearRow>& nearest, const VertexNames& names,
                           v1::NeighborsResponse& response) {
  constexpr size_t kMostBytes = size_t{3} << 20;
  constexpr size_t kFramingBytes = 12;
  size_t bytes = 0;
  for (const NearRow& near : nearest) {
    std::string name = names.Name(static_cast<VertexId>(near.row));
    bytes += name.size() + kFramingBytes;
    if (bytes > kMostBytes) {
      return TooLargeError(absl::StrCat("the names of ", CountOf(nearest.size(), "neighbour"),
                                        " do not fit in one reply; ask for at most ",
                                        FormatCount(response.neighbors_size())));
    }
    v1::NeighborsResponse::Neighbor& neighbor = *response.add_neighbors();
    neighbor.set_name(std::move(name));
    neighbor.set_similarity(near.similarity);
  }
  return absl::OkStatus();
}

}  // namespace

grpc::Status Service::GetEmbedding(grpc::ServerContext* context,
                                   const v1::GetEmbeddingRequest* request,
                                   v1::Embedding* response) {
  return reception_.Serve(context, "GetEmbedding", Access::kRead, [&](Call& call) {
    call.log.Add("embedding", Printable(request->id()));
    SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingInfo> info,
                              engine_.results().DescribeEmbedding(request->id()));
    if (!info) return EmbeddingNotFoundError(request->id());
    SCHURVEC_ASSIGN_OR_RETURN(EmbeddingNames::ById names, engine_.results().names().List());
    *response = ToMessage(*info, names[info->id]);
    return absl::OkStatus();
  });
}

grpc::Status Service::ListEmbeddings(grpc::ServerContext* context,
                                     const v1::ListEmbeddingsRequest* request,
                                     v1::ListEmbeddingsResponse* response) {
  return reception_.Serve(context, "ListEmbeddings", Access::kRead, [&](Call& /*call*/) {
    std::optional<GraphInfo> graph;
    if (!request->graph().empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(graph, engine_.catalog().Describe(request->graph()));
    }
    SCHURVEC_ASSIGN_OR_RETURN(const auto ids, engine_.results().EmbeddingIds());
    SCHURVEC_ASSIGN_OR_RETURN(EmbeddingNames::ById names, engine_.results().names().List());
    return FillPage(*request, *response, ids, std::identity(), [&](const std::string& id) {
      const std::optional<EmbeddingInfo> info = engine_.results().DescribeById(id);
      if (!info || (graph && graph->fingerprint != info->graph_fingerprint)) return false;
      *response->add_embeddings() = ToMessage(*info, names[id]);
      return true;
    });
  });
}

grpc::Status Service::DeleteEmbedding(grpc::ServerContext* context,
                                      const v1::DeleteEmbeddingRequest* request,
                                      google::protobuf::Empty* /*response*/) {
  return reception_.Serve(context, "DeleteEmbedding", Access::kWrite, [&](Call& call) {
    call.log.Add("embedding", Printable(request->id()));
    return engine_.results().RemoveEmbedding(request->id(), call.stop);
  });
}

grpc::Status Service::Lookup(grpc::ServerContext* context, const v1::LookupRequest* request,
                             grpc::ServerWriter<v1::LookupResponse>* writer) {
  return reception_.Serve(context, "Lookup", Access::kRead, [&](Call& call) {
    SCHURVEC_RETURN_IF_ERROR(ReserveBuffers(call, *request));
    SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle embedding,
                              OpenEmbedding(engine_, call, request->embedding_id()));
    SCHURVEC_ASSIGN_OR_RETURN(const VectorQuery query,
                              QueryFrom(engine_, call, embedding, *request));
    SCHURVEC_ASSIGN_OR_RETURN(const size_t offset,
                              RowOffsetFrom(request->row_offset(), query.size()));
    v1::LookupResponse response;
    *response.mutable_summary()->mutable_embedding() = ToMessage(embedding->info);
    response.mutable_summary()->set_row_count(static_cast<int64_t>(query.size()));
    SCHURVEC_RETURN_IF_ERROR(SendReply(call, *writer, response));
    return SendRows(call, *writer, query, offset);
  });
}

grpc::Status Service::Neighbors(grpc::ServerContext* context, const v1::NeighborsRequest* request,
                                v1::NeighborsResponse* response) {
  return reception_.Serve(context, "Neighbors", Access::kRead, [&](Call& call) {
    constexpr int kDefaultCount = 10;
    const int count = request->has_count() ? request->count() : kDefaultCount;
    SCHURVEC_RETURN_IF_ERROR(ReserveBuffers(call, *request));
    SCHURVEC_ASSIGN_OR_RETURN(const Point point, PointFrom(*request));
    SCHURVEC_ASSIGN_OR_RETURN(const Similarity similarity, SimilarityFrom(request->similarity()));
    SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle embedding,
                              OpenEmbedding(engine_, call, request->embedding_id()));
    SCHURVEC_ASSIGN_OR_RETURN(
        const std::vector<NearRow> nearest,
        NearestTerminals(engine_, embedding, point, similarity, count, call.stop));
    return FillNeighbors(nearest, embedding->names, *response);
  });
}

}  // namespace schurvec::server
