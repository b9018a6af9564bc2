#ifndef SCHURVEC_SERVER_API_CALL_H_
#define SCHURVEC_SERVER_API_CALL_H_

#include <chrono>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "core/base/status.h"
#include "google/protobuf/message.h"
#include "proto/release_mark.h"
#include "server/access/tokens.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/memory/memory_budget.h"

namespace schurvec::server {

// A streamed reply is sent once it has this much. It then fits in the processor's cache, and a
// stream that nobody reads holds little.
inline constexpr size_t kReplyBytes = size_t{256} << 10;

struct Call;

// One call as its transport carries it. Whatever is on the wire, handlers see the API's messages.
class Line {
 public:
  virtual ~Line() = default;

  // Whether the caller has left or its deadline has passed. Is called from another thread.
  virtual bool IsAbandoned() const = 0;

  // Reads the call's only request, or with a `number` from 1 that message of a stream. Gives false
  // after the last. A request is parsed only once its memory is in `call.buffers`.
  virtual absl::StatusOr<bool> Read(Call& call, google::protobuf::Message& request,
                                    std::optional<size_t> number) = 0;

  // Puts each message of a stream in `request`, and then calls `take` with its number.
  virtual absl::Status ReadStream(Call& call, google::protobuf::Message& request,
                                  absl::FunctionRef<absl::Status(size_t number)> take) {
    for (size_t number = 1;; ++number) {
      SCHURVEC_ASSIGN_OR_RETURN(const bool has_message, Read(call, request, number));
      if (!has_message) return absl::OkStatus();
      SCHURVEC_RETURN_IF_ERROR(take(number));
    }
  }

  // Waits for as long as the caller is not reading. Says whether it is still there.
  virtual bool Write(const google::protobuf::Message& response, bool is_last) = 0;

  std::string peer;
  std::string certificate;    // The name in the caller's own, if it showed one.
  std::string authorization;  // The header.
  std::chrono::system_clock::time_point deadline = std::chrono::system_clock::time_point::max();
};

// A call that has been let in.
struct Call {
  // For a call with one request.
  absl::Status ReadRequest(google::protobuf::Message& request) {
    SCHURVEC_RETURN_IF_ERROR(line.Read(*this, request, std::nullopt).status());
    RemoveReleaseMark(request);
    return absl::OkStatus();
  }

  // Gives `take(request, number)` each message of a client's stream, counting from 1.
  //
  // OK does not mean that all of them arrived: a call that has just been cut off can look as if it
  // had ended well. Send() does fail for sure on such a call, so send the reply before a change.
  template <typename Request, typename Take>
  absl::Status ReadStream(Take take) {
    Request request;
    return line.ReadStream(*this, request, [&](size_t number) {
      RemoveReleaseMark(request);
      return take(request, number);
    });
  }

  absl::Status Send(const google::protobuf::Message& response, bool is_last = false) {
    return !stop.stop_requested() && line.Write(response, is_last) ? absl::OkStatus()
                                                                   : StoppedError();
  }

  absl::Status Require(Access needed) const {
    return access >= needed ? absl::OkStatus() : ReadOnlyTokenError();
  }

  Line& line;
  Access access;         // That the caller has.
  std::stop_token stop;  // Comes when the caller leaves, the deadline passes or the grace ends.
  Reservation buffers;   // For its messages.
  LogFields& log;        // Added to the call's line.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_API_CALL_H_
