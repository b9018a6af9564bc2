#include "server/engine/stint.h"

#include <pthread.h>

#include <algorithm>
#include <condition_variable>
#include <ctime>
#include <mutex>
#include <utility>

#include "core/base/stopwatch.h"

namespace schurvec::server {
namespace {

double SecondsOn(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

Stint::Stint(std::stop_source stopper, std::function<double()> allowed) {
  clockid_t clock{};
  pthread_getcpuclockid(pthread_self(), &clock);
  watcher_ = std::jthread([clock, start = SecondsOn(clock), stopper = std::move(stopper),
                           allowed = std::move(allowed)](const std::stop_token& ended) {
    const Stopwatch elapsed;
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any pause;
    while (std::max(SecondsOn(clock) - start, elapsed.Seconds() / 10) < allowed()) {
      if (pause.wait_for(lock, ended, std::chrono::milliseconds(10),
                         [&] { return ended.stop_requested(); }))
        return;
    }
    stopper.request_stop();
  });
}

}  // namespace schurvec::server
