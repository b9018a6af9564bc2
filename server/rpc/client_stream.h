#ifndef SCHURVEC_SERVER_RPC_CLIENT_STREAM_H_
#define SCHURVEC_SERVER_RPC_CLIENT_STREAM_H_

// The only use of gRPC's internals.
//
// gRPC's public handler for a client stream has no sure way to tell a stream that ended from one
// that was cut off, by a deadline or by a message over the limit, say: Read() is false for both,
// and IsCancelled() may turn true only later. A write does fail for sure on such a call. So a call
// that changes something is served as a stream in both directions, which is the same on the wire,
// and writes its one reply before it makes the change. The status still comes last.

#include <string>

#include "grpcpp/support/method_handler.h"
#include "schurvec/v1/service.grpc.pb.h"

namespace schurvec::server {

template <typename Request, typename Response>
using ClientStream = grpc::ServerReaderWriter<Response, Request>;

class ClientStreamService : public v1::SchurvecService::Service {
 protected:
  // Makes `handler` serve the client-streaming RPC named `method`.
  template <typename Self, typename Request, typename Response>
  void Route(const std::string& method,
             grpc::Status (Self::*handler)(grpc::ServerContext*,
                                           ClientStream<Request, Response>*)) {
    const google::protobuf::ServiceDescriptor& service = *Request::descriptor()->file()->service(0);
    MarkMethodStreamed(service.FindMethodByName(method)->index(),
                       new grpc::internal::BidiStreamingHandler<Self, Request, Response>(
                           handler, static_cast<Self*>(this)));
  }
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_CLIENT_STREAM_H_
