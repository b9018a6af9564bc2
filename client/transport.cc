#include "client/transport.h"

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <mutex>
#include <random>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/client.h"
#include "core/base/text.h"
#include "grpcpp/channel.h"

namespace schurvec::client {
namespace {

constexpr char kGraphHeader[] = "schurvec-graph";
constexpr char kReasonTrailer[] = "schurvec-error-reason";
constexpr char kTooManyCalls[] = "TOO_MANY_CALLS";

// A header holds only printable ASCII. This leaves alone what RFC 3986 calls unreserved.
std::string PercentEncoded(absl::string_view text) {
  std::string encoded;
  for (const char c : text) {
    if (absl::ascii_isalnum(c) || c == '-' || c == '.' || c == '_' || c == '~') {
      encoded += c;
    } else {
      absl::StrAppendFormat(&encoded, "%%%02X", static_cast<unsigned char>(c));
    }
  }
  return encoded;
}

// gRPC makes these up when a connection fails. Which one depends on how it ended: a backend that
// dies behind a proxy shows as UNKNOWN, and a reset stream as INTERNAL or CANCELLED.
bool MayBeBrokenConnection(absl::StatusCode code) {
  return code == absl::StatusCode::kUnavailable || code == absl::StatusCode::kUnknown ||
         code == absl::StatusCode::kInternal || code == absl::StatusCode::kCancelled;
}

bool MayPassLater(const absl::Status& status) {
  const std::string why = ReasonOf(status);
  // UNAVAILABLE without a reason came from one of the caller's handlers, not from the server.
  return (absl::IsUnavailable(status) && !why.empty()) || why == "QUEUE_FULL" ||
         why == "MEMORY_BUSY" || why == kTooManyCalls;
}

absl::Status StoppedError() { return absl::CancelledError("the call was cancelled"); }

}  // namespace

CallOptions RoutedTo(const std::string& graph, CallOptions call) {
  if (!graph.empty()) call.graph = graph;
  return call;
}

absl::Status CheckText(const google::protobuf::Message& message) {
  using Field = google::protobuf::FieldDescriptor;
  const google::protobuf::Reflection& fields = *message.GetReflection();
  std::vector<const Field*> present;
  fields.ListFields(message, &present);
  for (const Field* field : present) {
    const bool repeated = field->is_repeated();
    const int count = repeated ? fields.FieldSize(message, field) : 1;
    for (int i = 0; i < count && field->type() == Field::TYPE_MESSAGE; ++i) {
      SCHURVEC_RETURN_IF_ERROR(CheckText(repeated ? fields.GetRepeatedMessage(message, field, i)
                                                  : fields.GetMessage(message, field)));
    }
    for (int i = 0; i < count && field->type() == Field::TYPE_STRING; ++i) {
      const std::string text =
          repeated ? fields.GetRepeatedString(message, field, i) : fields.GetString(message, field);
      if (!IsValidUtf8(text)) return InvalidOptionError(Quoted(text) + " is not UTF-8");
    }
  }
  return absl::OkStatus();
}

Attempt::Attempt(const std::string& token, const CallOptions& call)
    : stop_(call.stop), cancel_(call.stop, [this] { context_.TryCancel(); }) {
  if (!token.empty()) context_.AddMetadata("authorization", absl::StrCat("Bearer ", token));
  if (!call.graph.empty()) {
    // A name that is too long must reach the server, to be refused in words that say so.
    context_.AddMetadata(kGraphHeader, PercentEncoded(call.graph.substr(0, kMostGraphNameBytes)));
  }
  if (call.deadline) context_.set_deadline(*call.deadline);
}

absl::Status Attempt::Outcome(const grpc::Status& status) const {
  if (status.ok()) return absl::OkStatus();
  if (stop_.stop_requested()) return StoppedError();

  const auto code = static_cast<absl::StatusCode>(status.error_code());
  if (code == absl::StatusCode::kUnimplemented ||
      absl::StrContains(status.error_message(), "\"" + Printable(kReleaseMark))) {
    return absl::UnimplementedError(
        "the server is of an earlier release, which lacks this call or one of its options; upgrade "
        "it");
  }
  const auto& trailers = context_.GetServerTrailingMetadata();
  if (const auto found = trailers.find(kReasonTrailer); found != trailers.end()) {
    return WithReason({code, status.error_message()}, {found->second.data(), found->second.size()});
  }
  // gRPC says this itself when the server has no thread or buffer left, and of a message too large.
  if (code == absl::StatusCode::kResourceExhausted &&
      !absl::StrContains(status.error_message(), "larger than max")) {
    return WithReason({code, absl::StrCat("the server is overloaded: ", status.error_message())},
                      kTooManyCalls);
  }
  if (!MayBeBrokenConnection(code)) return {code, status.error_message()};
  return WithReason(absl::UnavailableError(absl::StrCat("the connection to the server failed: ",
                                                        status.error_message())),
                    kConnectionFailed);
}

absl::Status Retries::Run(absl::FunctionRef<absl::Status()> attempt) {
  while (true) {
    absl::Status status = attempt();
    if (!MayPassLater(status) || used_ >= options_.max_retries) return status;
    if (options_.on_retry) options_.on_retry(status);
    if (const absl::Status waited = Wait(); !waited.ok()) {
      return {waited.code(), absl::StrCat(waited.message(), " after ", status.message())};
    }
    ++used_;
  }
}

absl::Status Retries::Wait() const {
  using Milliseconds = std::chrono::duration<double, std::milli>;
  // The random part keeps the clients of a lost replica from all coming back at once.
  std::random_device entropy;
  const Milliseconds delay =
      std::min<Milliseconds>(options_.first_delay * std::exp2(used_), options_.max_delay) *
      std::uniform_real_distribution(0.75, 1.0)(entropy);
  const auto until =
      std::chrono::system_clock::now() + std::chrono::ceil<std::chrono::microseconds>(delay);
  if (call_.deadline && *call_.deadline <= until) {
    return absl::DeadlineExceededError("there was no time left to try again");
  }

  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, call_.stop, delay, [] { return false; });
  return call_.stop.stop_requested() ? StoppedError() : absl::OkStatus();
}

Transport::Transport(const std::shared_ptr<grpc::Channel>& channel, ClientOptions options)
    : stub_(v1::SchurvecService::NewStub(channel)), options_(std::move(options)) {}

}  // namespace schurvec::client
