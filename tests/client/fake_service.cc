#include "tests/client/fake_service.h"

#include <thread>

namespace schurvec::client {
namespace {

std::string HeaderOf(const grpc::ServerContext& context, const char* key) {
  const auto found = context.client_metadata().find(key);
  if (found == context.client_metadata().end()) return "";
  return {found->second.data(), found->second.size()};
}

grpc::Status EndWith(grpc::ServerContext& context, const FakeService::Fault& fault) {
  if (!fault.reason.empty()) context.AddTrailingMetadata("schurvec-error-reason", fault.reason);
  return {fault.code, fault.code == grpc::OK ? "" : "as planned"};
}

}  // namespace

FakeService::FakeService() {
  int port = 0;
  server_ = grpc::ServerBuilder()
                .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                .RegisterService(this)
                .BuildAndStart();
  address_ = "127.0.0.1:" + std::to_string(port);
}

void FakeService::AwaitCancellation() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return cancelled_; });
}

grpc::Status FakeService::WaitUntilCancelled(const Context& context) {
  while (!context.IsCancelled()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  const std::scoped_lock lock(mutex_);
  cancelled_ = true;
  changed_.notify_all();
  return grpc::Status::CANCELLED;
}

FakeService::Fault FakeService::Begin(const Context& context) {
  calls.push_back({HeaderOf(context, "schurvec-graph"), HeaderOf(context, "authorization")});
  if (faults.empty()) return {.code = grpc::OK, .after_rows = -1};
  Fault fault = faults.front();
  faults.pop_front();
  return fault;
}

grpc::Status FakeService::UploadGraph(Context* context,
                                      grpc::ServerReader<v1::UploadGraphRequest>* reader,
                                      v1::Graph* graph) {
  if (const Fault fault = Begin(*context); fault.code != grpc::OK) return EndWith(*context, fault);
  for (v1::UploadGraphRequest request; reader->Read(&request);) {
    if (!request.name().empty()) graph->set_name(request.name());
    if (request.has_edges()) batches.push_back(request.edges());
  }
  return hang ? WaitUntilCancelled(*context) : grpc::Status::OK;
}

grpc::Status FakeService::ListGraphs(Context* context, const v1::ListGraphsRequest* request,
                                     v1::ListGraphsResponse* page) {
  const std::string name = request->page_token() + "g";
  page->add_graphs()->set_name(name);
  if (name != "ggg") page->set_next_page_token(name);
  return EndWith(*context, Begin(*context));
}

grpc::Status FakeService::UploadVertexList(Context* /*context*/,
                                           grpc::ServerReader<v1::UploadVertexListRequest>* reader,
                                           v1::UploadVertexListResponse* response) {
  last_list.clear();
  for (v1::UploadVertexListRequest part; reader->Read(&part);) {
    last_list.insert(last_list.end(), part.names().begin(), part.names().end());
    for (const int64_t id : part.ids()) last_list.push_back(std::to_string(id));
  }
  ++list_uploads;
  has_list_ = true;
  response->set_vertex_list_id("the list");
  return grpc::Status::OK;
}

grpc::Status FakeService::UploadVectors(Context* /*context*/,
                                        grpc::ServerReader<v1::UploadVectorsRequest>* reader,
                                        v1::UploadVectorsResponse* response) {
  for (v1::UploadVectorsRequest part; reader->Read(&part);) {
    const std::vector<float> values = ValuesOf(part.rows());
    uploaded_vectors.insert(uploaded_vectors.end(), values.begin(), values.end());
  }
  response->set_vectors_id("the base");
  return grpc::Status::OK;
}

template <typename Response>
grpc::Status FakeService::SendRows(Context& context, const v1::Vertices& vertices, int64_t offset,
                                   const Fault& fault, grpc::ServerWriter<Response>& writer) {
  calls.back().row_offset = offset;
  if (!vertices.vertex_list_id().empty() && !has_list_) {
    return EndWith(context, {grpc::NOT_FOUND, reason::kVertexListNotFound});
  }
  if (fault.forget_lists) has_list_ = false;

  Response response;
  response.mutable_summary()->set_row_count(row_count);
  response.mutable_summary()->mutable_embedding()->set_id("the embedding");
  response.mutable_summary()->mutable_embedding()->set_dimension(1);
  response.mutable_summary()->mutable_embedding()->mutable_frame()->set_base_id("the base");
  writer.Write(response);
  for (int64_t row = offset; row < row_count && row - offset != fault.after_rows; ++row) {
    const auto value = static_cast<float>(row);
    v1::Rows& rows = *response.mutable_rows();
    rows.Clear();
    rows.set_offset(row);
    rows.add_names("v");
    rows.set_values(&value, sizeof(value));
    writer.Write(response);
  }
  return EndWith(context, fault);
}

grpc::Status FakeService::Embed(Context* context, const v1::EmbedRequest* request,
                                grpc::ServerWriter<v1::EmbedResponse>* writer) {
  const Fault fault = Begin(*context);
  calls.back().expected_embedding_id = request->expected_embedding_id();
  calls.back().frame = request->frame();
  calls.back().name = request->name();
  v1::EmbedResponse response;
  response.mutable_progress()->set_stage(v1::STAGE_SOLVE);
  writer->Write(response);
  if (hang) return WaitUntilCancelled(*context);
  return SendRows(*context, request->terminals(), request->row_offset(), fault, *writer);
}

grpc::Status FakeService::Lookup(Context* context, const v1::LookupRequest* request,
                                 grpc::ServerWriter<v1::LookupResponse>* writer) {
  return SendRows(*context, request->vertices(), request->row_offset(), Begin(*context), *writer);
}

}  // namespace schurvec::client
