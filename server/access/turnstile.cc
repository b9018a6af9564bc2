#include "server/access/turnstile.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"

namespace schurvec::server {

bool Turnstile::Pass(const std::stop_token& stop, absl::FunctionRef<void()> work) {
  constexpr size_t kMostPatiences = 10;
  std::unique_lock lock(mutex_);
  std::list<Deadline>* line = &waiting_;
  const auto self = waiting_.emplace(waiting_.begin());
  const absl::Cleanup leave = [&] {
    if (!lock.owns_lock()) lock.lock();
    line->erase(self);
    changed_.notify_all();
  };
  const auto on_time = [&] {
    const Deadline now = std::chrono::steady_clock::now();
    return static_cast<size_t>(
        std::ranges::count_if(inside_, [&](Deadline due) { return due > now; }));
  };
  const auto may_enter = [&] { return self == waiting_.begin() && on_time() < places_; };
  while (!changed_.wait_for(lock, stop, patience_ / 4, may_enter)) {
    if (stop.stop_requested()) return false;
  }

  const size_t overdue = inside_.size() - on_time();
  *self = std::chrono::steady_clock::now() +
          patience_ * static_cast<int>(std::min(1 + overdue / places_, kMostPatiences));
  inside_.splice(inside_.end(), waiting_, self);
  line = &inside_;
  changed_.notify_all();
  lock.unlock();
  work();
  return true;
}

}  // namespace schurvec::server
