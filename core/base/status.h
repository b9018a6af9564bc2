#ifndef SCHURVEC_CORE_BASE_STATUS_H_
#define SCHURVEC_CORE_BASE_STATUS_H_

#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace schurvec {

// Stable words by which a program can tell errors apart. docs/api.md lists them.
namespace reason {
inline constexpr char kInvalidOption[] = "INVALID_OPTION";
inline constexpr char kInvalidGraph[] = "INVALID_GRAPH";
inline constexpr char kInvalidVertices[] = "INVALID_VERTICES";
inline constexpr char kUnknownVertices[] = "UNKNOWN_VERTICES";
inline constexpr char kInvalidFile[] = "INVALID_FILE";
inline constexpr char kTooLarge[] = "TOO_LARGE";
inline constexpr char kTerminalsOnly[] = "TERMINALS_ONLY";
inline constexpr char kGraphNotFound[] = "GRAPH_NOT_FOUND";
inline constexpr char kVertexListNotFound[] = "VERTEX_LIST_NOT_FOUND";
}  // namespace reason

absl::Status WithReason(absl::Status status, absl::string_view reason);

// The reason of `status`, or an empty string if it has none.
std::string ReasonOf(const absl::Status& status);

// The same error, its message now starting with "`place`: ".
absl::Status At(absl::string_view place, const absl::Status& status);

absl::Status InvalidOptionError(absl::string_view message);
absl::Status InvalidGraphError(absl::string_view message);
absl::Status InvalidVerticesError(absl::string_view message);
absl::Status InvalidFileError(absl::string_view message);

absl::Status TerminalsOnlyError(absl::string_view message);
// Work that can never fit, so that trying again is pointless.
absl::Status TooLargeError(absl::string_view message);

}  // namespace schurvec

#define SCHURVEC_RETURN_IF_ERROR(expression)                                   \
  do {                                                                         \
    if (absl::Status failure_ = (expression); !failure_.ok()) return failure_; \
  } while (false)

// `target` may be a declaration, as in SCHURVEC_ASSIGN_OR_RETURN(const int count, Count()).
#define SCHURVEC_ASSIGN_OR_RETURN(target, expression) \
  SCHURVEC_ASSIGN_THROUGH(SCHURVEC_CONCAT(result_on_line_, __LINE__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): declarations cannot be parenthesised.
#define SCHURVEC_ASSIGN_THROUGH(result, target, expression) \
  auto result = (expression);                               \
  if (!result.ok()) return result.status();                 \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define SCHURVEC_CONCAT(a, b) SCHURVEC_CONCAT_EXPANDED(a, b)
#define SCHURVEC_CONCAT_EXPANDED(a, b) a##b

#endif  // SCHURVEC_CORE_BASE_STATUS_H_
