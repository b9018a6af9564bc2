#include "server/base/errors.h"

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::server {

absl::Status GraphNotFoundError(absl::string_view name) {
  return WithReason(absl::NotFoundError(absl::StrCat("the server has no graph named ", Quoted(name),
                                                     "; upload it first")),
                    reason::kGraphNotFound);
}

absl::Status VertexListNotFoundError(absl::string_view id) {
  return WithReason(absl::NotFoundError(absl::StrCat("the server has no vertex list ", Quoted(id),
                                                     "; upload it again")),
                    reason::kVertexListNotFound);
}

absl::Status EmbeddingNotFoundError(absl::string_view id) {
  return WithReason(
      absl::NotFoundError(absl::StrCat(
          "the server has no embedding ", Quoted(id),
          "; unless a job is still making it, it was deleted or evicted, so embed again")),
      "EMBEDDING_NOT_FOUND");
}

absl::Status JobNotFoundError(absl::string_view id) {
  return WithReason(absl::NotFoundError(
                        absl::StrCat("the server has no job ", Quoted(id), "; it may have ended")),
                    "JOB_NOT_FOUND");
}

absl::Status EmbeddingChangedError(absl::string_view expected_id, absl::string_view graph) {
  return WithReason(absl::FailedPreconditionError(absl::StrCat(
                        "this request no longer gives the embedding ", Quoted(expected_id),
                        "; if the graph ", Quoted(graph), " was replaced, start again from row 0")),
                    "EMBEDDING_CHANGED");
}

absl::Status GraphChangedError(absl::string_view name, absl::string_view expected,
                               absl::string_view actual) {
  return WithReason(absl::FailedPreconditionError(
                        absl::StrCat("the graph ", Quoted(name), " has the fingerprint ", actual,
                                     ", not ", Quoted(expected), ", so it was left as it is")),
                    "GRAPH_CHANGED");
}

absl::Status TerminalsOnlyError(absl::string_view message) {
  return WithReason(absl::FailedPreconditionError(message), reason::kTerminalsOnly);
}

absl::Status MessageTooLargeError(size_t bytes, size_t limit) {
  return WithReason(absl::ResourceExhaustedError(absl::StrCat(
                        "a message of ", CountOf(bytes, "byte"), " is larger than the limit of ",
                        FormatBytes(static_cast<double>(limit)),
                        "; send smaller batches, and long lists through UploadVertexList")),
                    "MESSAGE_TOO_LARGE");
}

absl::Status QueueFullError(absl::string_view message) {
  return WithReason(absl::ResourceExhaustedError(message), "QUEUE_FULL");
}

absl::Status MemoryBusyError(absl::string_view message) {
  return WithReason(absl::ResourceExhaustedError(message), "MEMORY_BUSY");
}

absl::Status TooManyCallsError(absl::string_view message) {
  return WithReason(absl::ResourceExhaustedError(message), "TOO_MANY_CALLS");
}

absl::Status OutOfMemoryError() {
  return WithReason(absl::ResourceExhaustedError("the system refused the server more memory; its "
                                                 "--memory-limit may be above what it can have"),
                    "OUT_OF_MEMORY");
}

absl::Status ShuttingDownError() {
  return WithReason(absl::UnavailableError("the server is shutting down; try again"),
                    "SHUTTING_DOWN");
}

absl::Status JobCancelledError() {
  return WithReason(absl::CancelledError("the job was cancelled"), "JOB_CANCELLED");
}

absl::Status StoppedError() { return absl::CancelledError("the call was cancelled"); }

absl::Status DiskFullError(absl::string_view message) {
  return WithReason(absl::ResourceExhaustedError(message), "DISK_FULL");
}

absl::Status StoreFailedError(absl::string_view message) {
  return WithReason(absl::UnavailableError(message), "STORE_FAILED");
}

absl::Status DamagedFileError(absl::string_view message) {
  return WithReason(absl::DataLossError(message), "DAMAGED_FILE");
}

absl::Status NewerFormatError(absl::string_view message) {
  return WithReason(absl::FailedPreconditionError(message), "NEWER_FORMAT");
}

absl::Status BadTokenError(absl::string_view message) {
  return WithReason(absl::UnauthenticatedError(message), "BAD_TOKEN");
}

absl::Status ReadOnlyTokenError() {
  return WithReason(
      absl::PermissionDeniedError("this call needs a read-write token, and yours is read-only"),
      "READ_ONLY_TOKEN");
}

}  // namespace schurvec::server
