#include "server/api/reception.h"

#include <algorithm>
#include <chrono>
#include <stop_token>
#include <string>

#include "absl/strings/string_view.h"
#include "core/base/status.h"
#include "core/base/stopwatch.h"
#include "server/access/tokens.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/memory/memory_budget.h"

namespace schurvec::server {
namespace {

constexpr const char* kServerFault = "SERVER_FAULT";

// gRPC's clients drop trailers beyond 8 KiB, and escaping can triple a message.
std::string ShortEnoughToSend(absl::string_view message) {
  size_t length = 2000;
  if (message.size() <= length) return std::string(message);
  while ((message[length] & 0xC0) == 0x80) --length;  // Not within a character.
  return std::string(message.substr(0, length)) + "...";
}

// Long enough to read what is on its way, but never so long that a call misses its deadline.
Deadline EndOfLinger(const Line& line) {
  using Duration = std::chrono::system_clock::duration;
  const Duration left = line.deadline - std::chrono::system_clock::now();
  return std::chrono::steady_clock::now() + std::min<Duration>(std::chrono::seconds(2), left / 2);
}

Level LevelOf(const absl::Status& status) {
  if (ReasonOf(status) == kServerFault || absl::IsDataLoss(status)) return Level::kError;
  return status.ok() ? Level::kInfo : Level::kWarning;
}

}  // namespace

absl::Status Reception::Serve(const Route& route, Line& line) {
  const Stopwatch stopwatch;
  LogFields log;
  log.Add("method", route.method).Add("peer", line.peer).Add("certificate", line.certificate);
  absl::Status status = Admit(route, line, log);
  if (absl::IsCancelled(status) && line.deadline <= std::chrono::system_clock::now()) {
    status = absl::DeadlineExceededError("the deadline passed");
  }
  std::string reason = ReasonOf(status);
  // Without a reason, a client could not tell this from a broken connection, and would retry it.
  if (absl::IsInternal(status) && reason.empty()) reason = kServerFault;
  status = WithReason({status.code(), ShortEnoughToSend(status.message())}, reason);

  const double seconds = stopwatch.Seconds();
  environment().metrics.CountRequest(route.method, status, seconds);
  log.Add("code", absl::StatusCodeToString(status.code())).AddSeconds("seconds", seconds);
  log.Add("reason", reason).Add("error", status.message());
  environment().log.Write(LevelOf(status), "call", log);
  return status;
}

absl::Status Reception::Admit(const Route& route, Line& line, LogFields& log) {
  SCHURVEC_ASSIGN_OR_RETURN(const Tokens::Holder holder,
                            secrets_.tokens()->Identify(line.authorization));
  log.Add("caller", holder.name);
  if (holder.access < route.needed) return ReadOnlyTokenError();
  const auto serve = [&](const std::stop_token& stop) {
    Call call{line, holder.access, stop, {environment().budget, Use::kCall}, log};
    absl::Status status = route.handler(engine_, call);
    if (status.ok()) gate_.Linger(EndOfLinger(line), stop);
    return status;
  };
  return gate_.Pass([&] { return line.IsAbandoned(); }, serve);
}

}  // namespace schurvec::server
