#include "server/rpc/call.h"

#include <optional>

#include "absl/strings/str_cat.h"
#include "server/rpc/message_size.h"

namespace schurvec::server {
namespace {

// A request that needs less is not counted, so that a full server can be told to delete a graph.
constexpr size_t kNegligibleBytes = size_t{64} << 10;

struct Arrival {
  grpc::ByteBuffer bytes;              // Not valid at the end of the stream.
  std::optional<size_t> parsed_bytes;  // Unset if they are no message.
};

// Without a `turnstile`, reads at once.
absl::Status Receive(Call& call, Turnstile* turnstile, const google::protobuf::Descriptor& type,
                     Arrival& arrival) {
  const auto read = [&] {
    if (call.stream.Read(&arrival.bytes) && arrival.bytes.Length() <= kMaxRequestBytes) {
      arrival.parsed_bytes = ParsedBytes(arrival.bytes, type);
    }
  };
  if (call.stop.stop_requested()) return StoppedError();
  if (turnstile == nullptr) {
    read();
  } else if (!turnstile->Pass(call.stop, read)) {
    return StoppedError();
  }
  if (!arrival.bytes.Valid()) return call.context.IsCancelled() ? StoppedError() : absl::OkStatus();

  const size_t length = arrival.bytes.Length();
  if (length > kMaxRequestBytes) return MessageTooLargeError(length, kMaxRequestBytes);
  const size_t needed = length + arrival.parsed_bytes.value_or(0);
  if (needed < kNegligibleBytes) return absl::OkStatus();
  return call.intake.Reserve(call.buffers, length, needed, call.stop);
}

// Frees the bytes.
bool Parse(Arrival& arrival, google::protobuf::Message& request) {
  using Traits = grpc::SerializationTraits<google::protobuf::Message>;
  return arrival.parsed_bytes && Traits::Deserialize(&arrival.bytes, &request).ok();
}

absl::Status InvalidMessageError(absl::StatusCode code, absl::string_view which,
                                 const google::protobuf::Message& request) {
  return WithReason({code, absl::StrCat(which, " is not a valid ", request.GetTypeName(),
                                        "; names must be UTF-8")},
                    "INVALID_MESSAGE");
}

}  // namespace

absl::Status Call::ReadRequest(google::protobuf::Message& request) {
  Arrival arrival;
  SCHURVEC_RETURN_IF_ERROR(
      Receive(*this, &intake.single_requests(), *request.GetDescriptor(), arrival));
  const size_t length = arrival.bytes.Length();
  // INTERNAL is what every gRPC server says of this.
  if (!Parse(arrival, request)) {
    return InvalidMessageError(absl::StatusCode::kInternal, "the request", request);
  }
  if (buffers.bytes() > 0) buffers.Settle(Use::kCall, buffers.bytes() - length);
  return absl::OkStatus();
}

absl::StatusOr<bool> Call::ReadNext(google::protobuf::Message& request, size_t number) {
  // The first message may be only a name. What is reserved for the second stands for the rest.
  Turnstile* const turnstile = number <= 2 ? &intake.streams() : nullptr;
  Arrival arrival;
  SCHURVEC_RETURN_IF_ERROR(Receive(*this, turnstile, *request.GetDescriptor(), arrival));
  if (!arrival.bytes.Valid()) return false;
  if (Parse(arrival, request)) return true;
  return InvalidMessageError(absl::StatusCode::kInvalidArgument, absl::StrCat("message ", number),
                             request);
}

absl::Status Call::Send(const google::protobuf::Message& response) {
  return !stop.stop_requested() && stream.Write(response) ? absl::OkStatus() : StoppedError();
}

}  // namespace schurvec::server
