#include "server/base/background.h"

#include <thread>
#include <utility>

#include "server/base/errors.h"

namespace schurvec::server {

void Background::Start(const std::string& key, Work work) {
  const std::lock_guard lock(mutex_);
  StartOrJoin(key, std::move(work));
}

Background::Result Background::Await(const std::string& key, Work work,
                                     const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  const Run run = StartOrJoin(key, std::move(work));
  if (!ended_.wait(lock, stop, [&] { return run->has_value(); })) return StoppedError();
  return **run;
}

Background::Run Background::StartOrJoin(const std::string& key, Work work) {
  if (const auto found = running_.find(key); found != running_.end()) return found->second;
  std::thread([this, key, work = std::move(work), stop = stopper_.get_token()]() mutable {
    Result result = CatchExceptions([&] { return work(stop); });
    work = nullptr;
    const std::lock_guard lock(mutex_);
    *running_.extract(key).mapped() =
        stop.stop_requested() ? ShuttingDownError() : std::move(result);
    result = nullptr;
    ended_.notify_all();
  }).detach();
  return running_[key] = std::make_shared<std::optional<Result>>();
}

void Background::StopAll() {
  std::unique_lock lock(mutex_);
  stopper_.request_stop();
  ended_.wait(lock, [&] { return running_.empty(); });
  stopper_ = {};
}

}  // namespace schurvec::server
