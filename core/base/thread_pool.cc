#include "core/base/thread_pool.h"

#include <sched.h>

#include <chrono>
#include <exception>
#include <utility>

namespace schurvec {
namespace {

// Waking a sleeping thread takes longer than many of the loops in dense algebra, so a thread looks
// out for its next event for a moment before it sleeps.
void WatchBriefly(std::unique_lock<std::mutex>& lock, absl::FunctionRef<bool()> happened) {
  if (happened()) return;
  lock.unlock();
  const auto limit = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
  while (!happened() && std::chrono::steady_clock::now() < limit) std::this_thread::yield();
  lock.lock();
}

// The kernel often wakes a thread on the CPU of the one that woke it, and in a virtual machine may
// leave the two there for a large part of a second while another CPU idles. This moves the calling
// thread off `cpu`, if there is a CPU for each of `threads`, and then lets it run anywhere again.
void StepAsideFrom(int cpu, size_t threads) {
  cpu_set_t allowed;
  if (cpu < 0 || sched_getcpu() != cpu || sched_getaffinity(0, sizeof(allowed), &allowed) != 0 ||
      std::cmp_less(CPU_COUNT(&allowed), threads)) {
    return;
  }
  cpu_set_t others = allowed;
  CPU_CLR(cpu, &others);
  if (sched_setaffinity(0, sizeof(others), &others) == 0) {
    sched_setaffinity(0, sizeof(allowed), &allowed);
  }
}

}  // namespace

struct ThreadPool::Loop {
  absl::FunctionRef<void(size_t, size_t)> body;
  size_t count;
  size_t started = 0;
  int caller_cpu = -1;  // Where the caller started its last task, until a helper has looked.
  std::atomic<size_t> finished = 0;
  std::exception_ptr exception = nullptr;
};

ThreadPool::ThreadPool(size_t threads) {
  for (size_t worker = 1; worker < threads; ++worker) {
    helpers_.emplace_back([this, worker] { Help(worker); });
  }
}

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  work_arrived_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void ThreadPool::ParallelFor(size_t count, absl::FunctionRef<void(size_t, size_t)> body) {
  if (count <= 1 || helpers_.empty()) {
    for (size_t task = 0; task < count; ++task) body(task, 0);
    return;
  }
  Loop loop{.body = body, .count = count};
  std::unique_lock lock(mutex_);
  open_loops_.push_front(&loop);
  has_work_ = true;
  work_arrived_.notify_all();
  while (loop.started < count) RunNextTask(loop, 0, lock);

  const auto finished = [&] { return loop.finished == count; };
  WatchBriefly(lock, finished);
  loop_finished_.wait(lock, finished);
  if (loop.exception) std::rethrow_exception(loop.exception);
}

void ThreadPool::Help(size_t worker) {
  std::unique_lock lock(mutex_);
  while (true) {
    WatchBriefly(lock, [&] { return has_work_.load(); });
    work_arrived_.wait(lock, [&] { return stopping_ || !open_loops_.empty(); });
    if (stopping_) return;
    open_loops_.splice(open_loops_.end(), open_loops_, open_loops_.begin());
    RunNextTask(*open_loops_.back(), worker, lock);
  }
}

void ThreadPool::RunNextTask(Loop& loop, size_t worker, std::unique_lock<std::mutex>& lock) {
  const size_t task = loop.started++;
  if (loop.started == loop.count) {
    open_loops_.remove(&loop);
    has_work_ = !open_loops_.empty();
  }
  const int caller_cpu = std::exchange(loop.caller_cpu, worker == 0 ? sched_getcpu() : -1);
  if (!loop.exception) {
    std::exception_ptr exception;
    lock.unlock();
    if (worker != 0) StepAsideFrom(caller_cpu, threads());
    try {
      loop.body(task, worker);
    } catch (...) {
      exception = std::current_exception();
    }
    lock.lock();
    if (exception) loop.exception = exception;
  }
  if (++loop.finished == loop.count) loop_finished_.notify_all();
}

}  // namespace schurvec
