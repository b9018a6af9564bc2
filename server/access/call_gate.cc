#include "server/access/call_gate.h"

#include "core/base/text.h"
#include "server/base/errors.h"

namespace schurvec::server {

CallGate::CallGate(size_t max_calls)
    : max_calls_(max_calls), watcher_([this](const std::stop_token& stop) { Watch(stop); }) {}

absl::Status CallGate::Pass(absl::FunctionRef<bool()> is_abandoned,
                            absl::FunctionRef<absl::Status(const std::stop_token&)> serve) {
  std::unique_lock lock(mutex_);
  if (closed_) {
    ++turned_away_;
    changed_.notify_all();
    return ShuttingDownError();
  }
  if (visitors_.size() >= max_calls_) {
    return kTooManyCalls("the server has its limit of ", CountOf(max_calls_, "call"),
                         "; try again later");
  }
  const auto visitor = visitors_.insert(visitors_.end(), {is_abandoned});
  const std::stop_token stop = visitor->stopper.get_token();
  lock.unlock();
  const absl::Status status = CatchExceptions([&] { return serve(stop); });
  lock.lock();
  visitors_.erase(visitor);
  if (closed_) changed_.notify_all();
  return stopped_ && absl::IsCancelled(status) ? ShuttingDownError() : status;
}

size_t CallGate::active_calls() const {
  const std::lock_guard lock(mutex_);
  return visitors_.size();
}

void CallGate::Close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
}

void CallGate::AwaitIdle(Deadline deadline) {
  std::unique_lock lock(mutex_);
  changed_.wait_until(lock, deadline, [&] { return visitors_.empty(); });
}

void CallGate::AwaitIdleOrCaller(Deadline deadline) {
  std::unique_lock lock(mutex_);
  const size_t before = turned_away_;
  changed_.wait_until(lock, deadline, [&] { return visitors_.empty() || turned_away_ > before; });
}

void CallGate::StartLingering() {
  const std::lock_guard lock(mutex_);
  lingering_ = true;
}

void CallGate::Linger(Deadline deadline, const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  if (lingering_) changed_.wait_until(lock, stop, deadline, [] { return false; });
}

void CallGate::StopAll() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  for (Visitor& visitor : visitors_) visitor.stopper.request_stop();
}

void CallGate::Watch(const std::stop_token& stop) {
  constexpr std::chrono::milliseconds kInterval{50};
  std::unique_lock lock(mutex_);
  while (!changed_.wait_for(lock, stop, kInterval, [&] { return stop.stop_requested(); })) {
    for (Visitor& visitor : visitors_) {
      if (visitor.is_abandoned()) visitor.stopper.request_stop();
    }
  }
}

}  // namespace schurvec::server
