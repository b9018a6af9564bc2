#ifndef SCHURVEC_SERVER_RPC_CALL_H_
#define SCHURVEC_SERVER_RPC_CALL_H_

#include <cstddef>
#include <stop_token>

#include "absl/status/statusor.h"
#include "core/base/status.h"
#include "grpcpp/server_context.h"
#include "server/access/tokens.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/rpc/intake.h"

namespace schurvec::server {

// A streamed reply is sent once it has this much. It then fits in the processor's cache, and a
// stream that nobody reads holds little.
inline constexpr size_t kReplyBytes = size_t{256} << 10;

// A call that has been let in. A request is parsed only once its memory is reserved.
struct Call {
  // For a call with one request.
  absl::Status ReadRequest(google::protobuf::Message& request);

  // Gives `take(request, number)` each message of a client's stream, counting from 1.
  //
  // OK does not mean that all of them arrived: a call that has just been cut off can look as if it
  // had ended well. Send() does fail for sure on such a call, so send the reply before a change.
  template <typename Request, typename Take>
  absl::Status ReadStream(Take take) {
    Request request;
    for (size_t number = 1;; ++number) {
      SCHURVEC_ASSIGN_OR_RETURN(const bool has_message, ReadNext(request, number));
      if (!has_message) return absl::OkStatus();
      SCHURVEC_RETURN_IF_ERROR(take(request, number));
    }
  }
  absl::StatusOr<bool> ReadNext(google::protobuf::Message& request, size_t number);

  // Waits for as long as the client is not reading.
  absl::Status Send(const google::protobuf::Message& response);

  absl::Status Require(Access needed) const {
    return access >= needed ? absl::OkStatus() : ReadOnlyTokenError();
  }

  grpc::ServerContext& context;
  RawStream& stream;
  Intake& intake;
  Access access;         // That the caller has.
  std::stop_token stop;  // Comes when the caller leaves, the deadline passes or the grace ends.
  Reservation buffers;   // For its messages.
  LogFields& log;        // Added to the call's line.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_CALL_H_
