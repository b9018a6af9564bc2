#include "server/rpc/reception.h"

#include <algorithm>
#include <chrono>
#include <string>

#include "core/base/stopwatch.h"
#include "grpc/grpc_security_constants.h"

namespace schurvec::server {
namespace {

constexpr const char* kReasonTrailer = "schurvec-error-reason";

// Set by a proxy that would lose the status of a call that ends while its client is still sending.
constexpr const char* kReadToEndHeader = "schurvec-read-to-end";

constexpr const char* kServerFault = "SERVER_FAULT";

absl::string_view ViewOf(const grpc::string_ref& text) { return {text.data(), text.size()}; }

// Clients drop trailers beyond 8 KiB, and escaping can triple a message.
std::string ShortEnoughToSend(absl::string_view message) {
  size_t length = 2000;
  if (message.size() <= length) return std::string(message);
  while ((message[length] & 0xC0) == 0x80) --length;  // Not within a character.
  return std::string(message.substr(0, length)) + "...";
}

// Long enough to read what is on its way, but never so long that a call misses its deadline.
Deadline EndOfLinger(const grpc::ServerContext& context) {
  using Duration = std::chrono::system_clock::duration;
  const Duration left = context.deadline() - std::chrono::system_clock::now();
  return std::chrono::steady_clock::now() + std::min<Duration>(std::chrono::seconds(2), left / 2);
}

Level LevelOf(const absl::Status& status) {
  if (ReasonOf(status) == kServerFault || absl::IsDataLoss(status)) return Level::kError;
  return status.ok() ? Level::kInfo : Level::kWarning;
}

}  // namespace

grpc::Status Reception::Serve(const Route& route, grpc::ServerContext& context, RawStream& stream) {
  const Stopwatch stopwatch;
  LogFields log;
  log.Add("method", route.method).Add("peer", context.peer());
  absl::Status status = Admit(route, context, stream, log);
  if (absl::IsCancelled(status) && context.deadline() <= std::chrono::system_clock::now()) {
    status = absl::DeadlineExceededError("the deadline passed");
  }

  // Without a reason, a client could not tell this from a broken connection, and would retry it.
  if (absl::IsInternal(status) && ReasonOf(status).empty())
    status = WithReason(status, kServerFault);

  const std::string code = absl::StatusCodeToString(status.code());
  const std::string reason = ReasonOf(status);
  const std::string message = ShortEnoughToSend(status.message());
  const double seconds = stopwatch.Seconds();
  metrics().CountRequest(route.method, status, seconds);
  log.Add("code", code).AddSeconds("seconds", seconds).Add("reason", reason).Add("error", message);
  engine_.environment().log.Write(LevelOf(status), "call", log);

  if (!status.ok() && context.client_metadata().contains(kReadToEndHeader)) intake_.Discard(stream);
  if (!reason.empty()) context.AddTrailingMetadata(kReasonTrailer, reason);
  return {static_cast<grpc::StatusCode>(status.code()), message};
}

absl::Status Reception::Admit(const Route& route, grpc::ServerContext& context, RawStream& stream,
                              LogFields& log) {
  if (const auto transport = context.auth_context()) {
    const auto subjects = transport->FindPropertyValues(GRPC_X509_CN_PROPERTY_NAME);
    if (!subjects.empty()) log.Add("certificate", ViewOf(subjects.front()));
  }
  const auto& headers = context.client_metadata();
  const auto header = headers.find("authorization");
  SCHURVEC_ASSIGN_OR_RETURN(
      const Tokens::Holder holder,
      secrets_.tokens()->Identify(header == headers.end() ? "" : ViewOf(header->second)));
  log.Add("caller", holder.name);
  if (holder.access < route.needed) return ReadOnlyTokenError();

  const auto serve = [&](const std::stop_token& stop) {
    Call call{
        context, stream, intake_, holder.access, stop, {engine_.environment().budget, Use::kCall},
        log};
    absl::Status status = route.handler(engine_, call);
    if (status.ok()) gate_.Linger(EndOfLinger(context), stop);
    return status;
  };
  return gate_.Pass([&] { return context.IsCancelled(); }, serve);
}

}  // namespace schurvec::server
