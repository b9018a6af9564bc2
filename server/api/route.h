#ifndef SCHURVEC_SERVER_API_ROUTE_H_
#define SCHURVEC_SERVER_API_ROUTE_H_

#include <functional>
#include <vector>

#include "server/api/call.h"
#include "server/engine/engine.h"

namespace schurvec::server {

// An RPC and its handler, which only translates between the API and the engine.
struct Route {
  using Handler = std::function<absl::Status(Engine&, Call&)>;

  const char* method;
  Access needed;
  Handler handler;  // As it is for a client's stream, or else from Unary() or Streaming().
};

template <typename Request, typename Response>
Route::Handler Unary(absl::Status (*handle)(Engine&, Call&, const Request&, Response&)) {
  return [handle](Engine& engine, Call& call) {
    Request request;
    Response response;
    SCHURVEC_RETURN_IF_ERROR(call.ReadRequest(request));
    SCHURVEC_RETURN_IF_ERROR(handle(engine, call, request, response));
    return call.Send(response, /*is_last=*/true);
  };
}

// For one request and a stream of replies.
template <typename Request>
Route::Handler Streaming(absl::Status (*handle)(Engine&, Call&, const Request&)) {
  return [handle](Engine& engine, Call& call) {
    Request request;
    SCHURVEC_RETURN_IF_ERROR(call.ReadRequest(request));
    SCHURVEC_RETURN_IF_ERROR(
        call.buffers.GrowTo(call.buffers.bytes() + 4 * kReplyBytes, call.stop));
    return handle(engine, call, request);
  };
}

// Each is in the file of that name, such as graph_handlers.cc.
std::vector<Route> GraphRoutes();
std::vector<Route> JobRoutes();
std::vector<Route> EmbeddingRoutes();
std::vector<Route> QueryRoutes();

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_API_ROUTE_H_
