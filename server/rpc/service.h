#ifndef SCHURVEC_SERVER_RPC_SERVICE_H_
#define SCHURVEC_SERVER_RPC_SERVICE_H_

#include "server/engine/engine.h"
#include "server/rpc/call.h"
#include "server/rpc/client_stream.h"

namespace schurvec::server {

// The handlers. They only translate between the API and the engine.
class Service final : public ClientStreamService {
 public:
  Service(Engine& engine, Reception& reception);

  // In graph_handlers.cc.
  grpc::Status GetGraph(grpc::ServerContext* context, const v1::GetGraphRequest* request,
                        v1::Graph* response) override;
  grpc::Status ListGraphs(grpc::ServerContext* context, const v1::ListGraphsRequest* request,
                          v1::ListGraphsResponse* response) override;
  grpc::Status DeleteGraph(grpc::ServerContext* context, const v1::DeleteGraphRequest* request,
                           google::protobuf::Empty* response) override;
  grpc::Status UploadVertexList(grpc::ServerContext* context,
                                grpc::ServerReader<v1::UploadVertexListRequest>* reader,
                                v1::UploadVertexListResponse* response) override;

  // In job_handlers.cc.
  grpc::Status Coarsen(grpc::ServerContext* context, const v1::CoarsenRequest* request,
                       grpc::ServerWriter<v1::CoarsenResponse>* writer) override;
  grpc::Status Embed(grpc::ServerContext* context, const v1::EmbedRequest* request,
                     grpc::ServerWriter<v1::EmbedResponse>* writer) override;
  grpc::Status Estimate(grpc::ServerContext* context, const v1::EstimateRequest* request,
                        v1::EstimateResponse* response) override;
  grpc::Status ListJobs(grpc::ServerContext* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* response) override;
  grpc::Status CancelJob(grpc::ServerContext* context, const v1::CancelJobRequest* request,
                         google::protobuf::Empty* response) override;

  // In embedding_handlers.cc.
  grpc::Status GetEmbedding(grpc::ServerContext* context, const v1::GetEmbeddingRequest* request,
                            v1::Embedding* response) override;
  grpc::Status ListEmbeddings(grpc::ServerContext* context,
                              const v1::ListEmbeddingsRequest* request,
                              v1::ListEmbeddingsResponse* response) override;
  grpc::Status DeleteEmbedding(grpc::ServerContext* context,
                               const v1::DeleteEmbeddingRequest* request,
                               google::protobuf::Empty* response) override;
  grpc::Status Lookup(grpc::ServerContext* context, const v1::LookupRequest* request,
                      grpc::ServerWriter<v1::LookupResponse>* writer) override;
  grpc::Status Neighbors(grpc::ServerContext* context, const v1::NeighborsRequest* request,
                         v1::NeighborsResponse* response) override;

 private:
  // These serve UploadGraph and UpdateGraph.
  grpc::Status ReceiveGraph(grpc::ServerContext* context,
                            ClientStream<v1::UploadGraphRequest, v1::Graph>* stream);
  grpc::Status ReceiveUpdate(grpc::ServerContext* context,
                             ClientStream<v1::UpdateGraphRequest, v1::UpdateGraphResponse>* stream);

  Engine& engine_;
  Reception& reception_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_SERVICE_H_
