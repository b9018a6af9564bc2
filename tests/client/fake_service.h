#ifndef SCHURVEC_TESTS_CLIENT_FAKE_SERVICE_H_
#define SCHURVEC_TESTS_CLIENT_FAKE_SERVICE_H_

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "client/client.h"
#include "grpcpp/grpcpp.h"
#include "schurvec/v1/service.grpc.pb.h"

namespace schurvec::client {

// A server on loopback that fails as it is told to. Row i of a result is the one float i, and each
// row is a message of its own. It takes one call at a time.
class FakeService : public v1::SchurvecService::Service {
 public:
  struct Fault {
    grpc::StatusCode code;
    std::string reason = {};  // Empty, as when gRPC or a proxy makes up the status.
    int after_rows = 0;
    bool forget_lists = false;
  };

  struct Call {
    std::string graph_header;
    std::string authorization;
    int64_t row_offset = 0;
    std::string expected_embedding_id = {};
    std::string frame = {};
    std::string name = {};
  };

  FakeService();
  ~FakeService() override { server_->Shutdown(); }

  const std::string& address() const { return address_; }

  // Returns once a handler has seen its call cancelled.
  void AwaitCancellation();

  std::deque<Fault> faults;  // Each call takes the next.
  int64_t row_count = 5;
  bool hang = false;  // Whether Embed reports progress and then waits to be cancelled.

  std::vector<Call> calls;
  std::vector<v1::EdgeBatch> batches;
  std::vector<std::string> last_list;
  int list_uploads = 0;
  std::vector<float> uploaded_vectors;  // Of all uploads, end to end.

 private:
  using Context = grpc::ServerContext;

  grpc::Status UploadGraph(Context* context, grpc::ServerReader<v1::UploadGraphRequest>* reader,
                           v1::Graph* graph) override;
  grpc::Status ListGraphs(Context* context, const v1::ListGraphsRequest* request,
                          v1::ListGraphsResponse* page) override;
  grpc::Status UploadVertexList(Context* context,
                                grpc::ServerReader<v1::UploadVertexListRequest>* reader,
                                v1::UploadVertexListResponse* response) override;
  grpc::Status UploadVectors(Context* context, grpc::ServerReader<v1::UploadVectorsRequest>* reader,
                             v1::UploadVectorsResponse* response) override;
  grpc::Status Embed(Context* context, const v1::EmbedRequest* request,
                     grpc::ServerWriter<v1::EmbedResponse>* writer) override;
  grpc::Status Lookup(Context* context, const v1::LookupRequest* request,
                      grpc::ServerWriter<v1::LookupResponse>* writer) override;

  // Records the call, and returns its fault, whose code is OK if there is none.
  Fault Begin(const Context& context);
  template <typename Response>
  grpc::Status SendRows(Context& context, const v1::Vertices& vertices, int64_t offset,
                        const Fault& fault, grpc::ServerWriter<Response>& writer);
  grpc::Status WaitUntilCancelled(const Context& context);

  bool has_list_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool cancelled_ = false;
  std::string address_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace schurvec::client

#endif  // SCHURVEC_TESTS_CLIENT_FAKE_SERVICE_H_
