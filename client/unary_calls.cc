// The calls that are one request and one reply, or one such pair for each page.

#include <utility>

#include "client/client.h"
#include "client/transport.h"
#include "core/base/status.h"

namespace schurvec::client {
namespace {

constexpr int kPageSize = 1000;

template <typename Request, typename Response, typename Item>
absl::StatusOr<std::vector<Item>> ListAll(
    const Transport& transport, Transport::UnaryMethod<Request, Response> method, Request request,
    google::protobuf::RepeatedPtrField<Item>* (Response::*items_of)(), const CallOptions& call) {
  std::vector<Item> items;
  request.set_page_size(kPageSize);
  do {
    SCHURVEC_ASSIGN_OR_RETURN(Response page, transport.Call(method, request, call));
    for (Item& item : *(page.*items_of)()) items.push_back(std::move(item));
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return items;
}

}  // namespace

absl::StatusOr<v1::Graph> Client::GetGraph(const std::string& name, const CallOptions& call) const {
  v1::GetGraphRequest request;
  request.set_name(name);
  return transport_->Call(&Stub::GetGraph, request, RoutedTo(name, call));
}

absl::StatusOr<std::vector<v1::Graph>> Client::ListGraphs(const CallOptions& call) const {
  return ListAll(*transport_, &Stub::ListGraphs, v1::ListGraphsRequest(),
                 &v1::ListGraphsResponse::mutable_graphs, call);
}

absl::Status Client::DeleteGraph(const std::string& name, const CallOptions& call) const {
  v1::DeleteGraphRequest request;
  request.set_name(name);
  return transport_->Call(&Stub::DeleteGraph, request, RoutedTo(name, call)).status();
}

absl::StatusOr<v1::Embedding> Client::GetEmbedding(const std::string& id,
                                                   const CallOptions& call) const {
  v1::GetEmbeddingRequest request;
  request.set_id(id);
  return transport_->Call(&Stub::GetEmbedding, request, call);
}

absl::StatusOr<std::vector<v1::Embedding>> Client::ListEmbeddings(const std::string& graph,
                                                                  const CallOptions& call) const {
  v1::ListEmbeddingsRequest request;
  request.set_graph(graph);
  return ListAll(*transport_, &Stub::ListEmbeddings, request,
                 &v1::ListEmbeddingsResponse::mutable_embeddings, RoutedTo(graph, call));
}

absl::Status Client::DeleteEmbedding(const std::string& id, const CallOptions& call) const {
  v1::DeleteEmbeddingRequest request;
  request.set_id(id);
  return transport_->Call(&Stub::DeleteEmbedding, request, call).status();
}

absl::StatusOr<v1::Embedding> Client::MoveName(const v1::MoveNameRequest& request,
                                               const CallOptions& call) const {
  if (!request.back()) return transport_->Call(&Stub::MoveName, request, call);
  v1::Embedding response;
  SCHURVEC_RETURN_IF_ERROR(transport_->CallOnce(&Stub::MoveName, request, response, call));
  return response;
}

absl::StatusOr<v1::NeighborsResponse> Client::Neighbors(const v1::NeighborsRequest& request,
                                                        const CallOptions& call) const {
  return transport_->Call(&Stub::Neighbors, request, call);
}

absl::StatusOr<std::vector<v1::Job>> Client::ListJobs(const CallOptions& call) const {
  return ListAll(*transport_, &Stub::ListJobs, v1::ListJobsRequest(),
                 &v1::ListJobsResponse::mutable_jobs, call);
}

absl::Status Client::CancelJob(const std::string& id, const CallOptions& call) const {
  v1::CancelJobRequest request;
  request.set_id(id);
  return transport_->Call(&Stub::CancelJob, request, call).status();
}

}  // namespace schurvec::client
