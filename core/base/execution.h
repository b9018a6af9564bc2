#ifndef SCHURVEC_CORE_BASE_EXECUTION_H_
#define SCHURVEC_CORE_BASE_EXECUTION_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <stop_token>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/base/thread_pool.h"

namespace schurvec {

enum class Stage : uint8_t { kCoarsen, kContext, kSolve, kFactor };

struct Progress {
  Stage stage = Stage::kCoarsen;
  double fraction = 0;  // Of this stage, from 0 to 1.

  friend bool operator==(const Progress&, const Progress&) = default;
};

// What a computation may use and who is watching it. Nothing here changes a result: work is cut
// into the same tasks, and summed in the same order, for any number of threads. Thread-safe.
class Execution {
 public:
  struct Options {
    std::stop_token stop = {};
    std::function<void(Progress)> on_progress = nullptr;  // Called from any thread.
    size_t memory_limit = std::numeric_limits<size_t>::max();

    // Hears from CheckFits() that the running stage needs this much in all, which is within the
    // limit. May wait for that memory, or refuse it.
    std::function<absl::Status(size_t bytes)> reserve = nullptr;
  };

  explicit Execution(ThreadPool& pool) : pool_(pool) {}
  Execution(ThreadPool& pool, Options options) : pool_(pool), options_(std::move(options)) {}

  size_t threads() const { return pool_.threads(); }
  size_t memory_limit() const { return options_.memory_limit; }

  // See ThreadPool::ParallelFor. Runs every task, so it suits loops too short to need cancelling.
  void ParallelFor(size_t count, absl::FunctionRef<void(size_t task, size_t worker)> body) const {
    pool_.ParallelFor(count, body);
  }

  // Runs `body` over [0, count) in consecutive pieces of `grain`.
  void ParallelRanges(size_t count, size_t grain,
                      absl::FunctionRef<void(size_t begin, size_t end)> body) const;

  // Like ParallelFor, but starts no more tasks after a failure or a request to stop.
  absl::Status TryParallelFor(
      size_t count, absl::FunctionRef<absl::Status(size_t task, size_t worker)> body) const;

  // CANCELLED once a stop has been requested.
  absl::Status CheckNotCancelled() const;

  // Call before a stage grows to `bytes` in all. Refuses `what` if that is above the memory limit,
  // giving both sizes and the `advice`.
  absl::Status CheckFits(double bytes, absl::string_view what, absl::string_view advice) const;

  void Report(Stage stage, double fraction) const {
    if (options_.on_progress) options_.on_progress({stage, fraction});
  }

 private:
  ThreadPool& pool_;
  Options options_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_BASE_EXECUTION_H_
