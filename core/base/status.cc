#include "core/base/status.h"

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"

namespace schurvec {
namespace {

constexpr char kReasonPayload[] = "schurvec/reason";

}  // namespace

absl::Status WithReason(absl::Status status, absl::string_view reason) {
  if (!reason.empty()) status.SetPayload(kReasonPayload, absl::Cord(reason));
  return status;
}

std::string ReasonOf(const absl::Status& status) {
  return std::string(status.GetPayload(kReasonPayload).value_or(absl::Cord()));
}

absl::Status At(absl::string_view place, const absl::Status& status) {
  return WithReason({status.code(), absl::StrCat(place, ": ", status.message())}, ReasonOf(status));
}

absl::Status InvalidOptionError(absl::string_view message) {
  return WithReason(absl::InvalidArgumentError(message), reason::kInvalidOption);
}

absl::Status InvalidGraphError(absl::string_view message) {
  return WithReason(absl::InvalidArgumentError(message), reason::kInvalidGraph);
}

absl::Status InvalidVerticesError(absl::string_view message) {
  return WithReason(absl::InvalidArgumentError(message), reason::kInvalidVertices);
}

absl::Status InvalidFileError(absl::string_view message) {
  return WithReason(absl::InvalidArgumentError(message), reason::kInvalidFile);
}

absl::Status TerminalsOnlyError(absl::string_view message) {
  return WithReason(absl::FailedPreconditionError(message), reason::kTerminalsOnly);
}

absl::Status TooLargeError(absl::string_view message) {
  return WithReason(absl::ResourceExhaustedError(message), reason::kTooLarge);
}

}  // namespace schurvec
