#ifndef SCHURVEC_SERVER_BASE_ERRORS_H_
#define SCHURVEC_SERVER_BASE_ERRORS_H_

#include <cstddef>
#include <exception>
#include <new>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace schurvec::server {

// The errors that only a server has, each with its reason. docs/api.md lists them.

absl::Status GraphNotFoundError(absl::string_view name);
absl::Status VertexListNotFoundError(absl::string_view id);
absl::Status EmbeddingNotFoundError(absl::string_view id);
absl::Status JobNotFoundError(absl::string_view id);
absl::Status EmbeddingChangedError(absl::string_view expected_id, absl::string_view graph);
absl::Status GraphChangedError(absl::string_view name, absl::string_view expected,
                               absl::string_view actual);
absl::Status TerminalsOnlyError(absl::string_view message);

absl::Status MessageTooLargeError(size_t bytes, size_t limit);

// The same call may succeed later.
absl::Status QueueFullError(absl::string_view message);
absl::Status MemoryBusyError(absl::string_view message);
absl::Status TooManyCallsError(absl::string_view message);
absl::Status OutOfMemoryError();
absl::Status ShuttingDownError();

absl::Status JobCancelledError();

// For a wait that its stop token ended.
absl::Status StoppedError();

absl::Status DiskFullError(absl::string_view message);
absl::Status StoreFailedError(absl::string_view message);
absl::Status DamagedFileError(absl::string_view message);
absl::Status NewerFormatError(absl::string_view message);

absl::Status BadTokenError(absl::string_view message);
absl::Status ReadOnlyTokenError();

// Returns what `work` does, or an error in place of an exception.
template <typename Work>
auto CatchExceptions(Work&& work) -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return OutOfMemoryError();
  } catch (const std::exception& exception) {
    return absl::InternalError(exception.what());
  }
}

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_BASE_ERRORS_H_
