#ifndef SCHURVEC_SERVER_REST_WIRE_EXCHANGE_H_
#define SCHURVEC_SERVER_REST_WIRE_EXCHANGE_H_

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/base/errors.h"

namespace schurvec::server {

// docs/http.md lists these limits and reasons.
inline constexpr size_t kMaxHeadBytes = size_t{32} << 10;
inline constexpr size_t kMaxBodyBytes = size_t{1} << 30;
inline constexpr ErrorKind kInvalidMessage{Code::kInvalidArgument, "INVALID_MESSAGE"};
inline constexpr ErrorKind kHeadTooLarge{Code::kResourceExhausted, "HEADERS_TOO_LARGE"};
inline constexpr ErrorKind kTooSlow{Code::kDeadlineExceeded, "TOO_SLOW"};

// One HTTP request and its reply, which is JSON.
class Exchange {
 public:
  using Headers = std::vector<std::pair<std::string, std::string>>;

  virtual ~Exchange() = default;

  // Empty if there is none.
  virtual absl::string_view Header(const char* name) const = 0;

  // Fills `buffer` unless the body ends first, and returns how much it filled.
  virtual absl::StatusOr<size_t> ReadBody(std::span<char> buffer) = 0;

  // Whether the caller has closed the connection. Thread-safe.
  virtual bool IsAbandoned() const = 0;

  // Sends the next part of a reply of status 200. Says whether the caller is still there.
  virtual bool Send(absl::string_view part) = 0;

  // Sends the rest. If parts have gone ahead, another status than 200 breaks the reply off.
  virtual void Finish(int status, absl::string_view rest, const Headers& headers) = 0;

  absl::Status fault;  // Why the request cannot be read, if so.
  std::string method;
  std::string target;                  // The path and the query, as sent.
  std::optional<uint64_t> body_bytes;  // Unset if the body comes in chunks.
  std::string peer;
  std::string certificate;  // The name in the caller's own, if it showed one.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_WIRE_EXCHANGE_H_
