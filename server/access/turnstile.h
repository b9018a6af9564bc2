#ifndef SCHURVEC_SERVER_ACCESS_TURNSTILE_H_
#define SCHURVEC_SERVER_ACCESS_TURNSTILE_H_

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <list>
#include <mutex>
#include <stop_token>

#include "absl/functional/function_ref.h"
#include "server/base/clock.h"

namespace schurvec::server {

// Lets a few callers at a time do something that is usually brief, but that a client can draw out:
// receiving a message. Thread-safe.
//
// One who takes too long goes on but loses the place, so a stalled client holds nobody up for long.
// The more are overdue, the longer the next may take, so that a crowd of slow ones grows slowly.
class Turnstile {
 public:
  Turnstile(size_t places, std::chrono::milliseconds patience)
      : places_(places), patience_(patience) {}

  // Runs `work` in its turn, or returns false if `stop` comes first. The latest to arrive goes
  // first, so that a small call need not wait for a whole flood of large ones.
  bool Pass(const std::stop_token& stop, absl::FunctionRef<void()> work);

 private:
  const size_t places_;
  const std::chrono::milliseconds patience_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::list<Deadline> waiting_;
  std::list<Deadline> inside_;  // When each is overdue.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ACCESS_TURNSTILE_H_
