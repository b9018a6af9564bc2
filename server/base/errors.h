#ifndef SCHURVEC_SERVER_BASE_ERRORS_H_
#define SCHURVEC_SERVER_BASE_ERRORS_H_

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::server {

// The errors that only a server has. docs/api.md lists their reasons.

// Makes errors of one code and reason, from the pieces of a message.
struct ErrorKind {
  absl::Status operator()(const auto&... pieces) const {
    return WithReason({code, absl::StrCat(pieces...)}, reason);
  }

  absl::StatusCode code;
  const char* reason;
};

using Code = absl::StatusCode;
inline constexpr ErrorKind kBadToken{Code::kUnauthenticated, "BAD_TOKEN"};
inline constexpr ErrorKind kDamagedFile{Code::kDataLoss, "DAMAGED_FILE"};
inline constexpr ErrorKind kDiskFull{Code::kResourceExhausted, "DISK_FULL"};
inline constexpr ErrorKind kEmbeddingChanged{Code::kFailedPrecondition, "EMBEDDING_CHANGED"};
inline constexpr ErrorKind kEmbeddingNotFound{Code::kNotFound, "EMBEDDING_NOT_FOUND"};
inline constexpr ErrorKind kTooMuchDrift{Code::kFailedPrecondition, "TOO_MUCH_DRIFT"};
inline constexpr ErrorKind kGraphChanged{Code::kFailedPrecondition, "GRAPH_CHANGED"};
inline constexpr ErrorKind kJobCancelled{Code::kCancelled, "JOB_CANCELLED"};
inline constexpr ErrorKind kJobNotFound{Code::kNotFound, "JOB_NOT_FOUND"};
inline constexpr ErrorKind kMessageTooLarge{Code::kResourceExhausted, "MESSAGE_TOO_LARGE"};
inline constexpr ErrorKind kNewerFormat{Code::kFailedPrecondition, "NEWER_FORMAT"};
inline constexpr ErrorKind kListNotFound{Code::kNotFound, reason::kVertexListNotFound};
// After these, the same call may succeed later.
inline constexpr ErrorKind kMemoryBusy{Code::kResourceExhausted, "MEMORY_BUSY"};
inline constexpr ErrorKind kQueueFull{Code::kResourceExhausted, "QUEUE_FULL"};
inline constexpr ErrorKind kStoreFailed{Code::kUnavailable, "STORE_FAILED"};
inline constexpr ErrorKind kTooManyCalls{Code::kResourceExhausted, "TOO_MANY_CALLS"};

inline absl::Status GraphNotFoundError(absl::string_view name) {
  return ErrorKind{Code::kNotFound, reason::kGraphNotFound}("the server has no graph named ",
                                                            Quoted(name), "; upload it first");
}

inline absl::Status EmbeddingNotFoundError(absl::string_view id) {
  return kEmbeddingNotFound("the server has no embedding or index ", Quoted(id),
                            "; unless a job is still making it, it was deleted or evicted, or went "
                            "with its graph, so make it again");
}

inline absl::Status ShuttingDownError() {
  return ErrorKind{Code::kUnavailable, "SHUTTING_DOWN"}("the server is shutting down; try again");
}

inline absl::Status ReadOnlyTokenError() {
  return ErrorKind{Code::kPermissionDenied,
                   "READ_ONLY_TOKEN"}("this call needs a read-write token, and yours is read-only");
}

// For a wait that its stop token ended.
inline absl::Status StoppedError() { return absl::CancelledError("the call was cancelled"); }

// Returns what `work` does, or an error in place of an exception.
template <typename Work>
auto CatchExceptions(Work&& work) -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return ErrorKind{Code::kResourceExhausted, "OUT_OF_MEMORY"}(
        "the system refused the server more memory; its --memory-limit may be above what it can "
        "have");
  } catch (const std::exception& exception) {
    return absl::InternalError(exception.what());
  }
}

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_BASE_ERRORS_H_
