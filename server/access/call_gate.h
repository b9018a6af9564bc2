#ifndef SCHURVEC_SERVER_ACCESS_CALL_GATE_H_
#define SCHURVEC_SERVER_ACCESS_CALL_GATE_H_

#include <condition_variable>
#include <cstddef>
#include <functional>
#include <list>
#include <mutex>
#include <stop_token>
#include <thread>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "server/base/clock.h"

namespace schurvec::server {

// Admits a bounded number of calls and tells each when to stop. A blocking gRPC handler can only
// ask whether its caller has gone, so one thread asks for all and turns that into a stop token.
// Thread-safe.
class CallGate {
 public:
  explicit CallGate(size_t max_calls);

  // Returns what `serve` does, or refuses the call. `is_abandoned` is called from another thread,
  // but only while `serve` runs.
  absl::Status Pass(absl::FunctionRef<bool()> is_abandoned,
                    absl::FunctionRef<absl::Status(const std::stop_token&)> serve);

  size_t active_calls() const;

  // Turns all later calls away.
  void Close();

  // Waits until no call is left, or until the deadline.
  void AwaitIdle(Deadline deadline);

  // Likewise, but also returns when the next call is turned away.
  void AwaitIdleOrCaller(Deadline deadline);

  // From now on, Linger() waits.
  void StartLingering();

  // For a call that has sent its replies. Waits until `deadline` or `stop`, or not at all.
  void Linger(Deadline deadline, const std::stop_token& stop);

  // Stops the calls that are left. They end with ShuttingDownError().
  void StopAll();

 private:
  struct Visitor {
    absl::FunctionRef<bool()> is_abandoned;
    std::stop_source stopper = {};
  };

  void Watch(const std::stop_token& stop);

  const size_t max_calls_;
  mutable std::mutex mutex_;
  std::condition_variable_any changed_;
  std::list<Visitor> visitors_;
  size_t turned_away_ = 0;
  bool closed_ = false;
  bool lingering_ = false;
  bool stopped_ = false;
  std::jthread watcher_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ACCESS_CALL_GATE_H_
