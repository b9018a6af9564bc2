#ifndef SCHURVEC_SERVER_ENGINE_WORKSPACE_H_
#define SCHURVEC_SERVER_ENGINE_WORKSPACE_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <stop_token>
#include <utility>

#include "core/base/execution.h"
#include "server/engine/environment.h"
#include "server/memory/memory_budget.h"

namespace schurvec::server {

inline constexpr char kRaiseMemoryLimit[] = "raise the server's --memory-limit";

// The threads and the memory for one computation. The memory grows when the computation asks its
// Execution for more, and in the end shrinks to the size of the result.
class Workspace {
 public:
  struct Options {
    std::stop_token stop = {};
    size_t input_bytes = 0;  // Of what the computation reads, which is reserved elsewhere.
    Use use = Use::kWork;
    Turn first_turn = Turn::kAtOnce;
    std::function<void(Progress)> on_progress = nullptr;
    std::function<void(size_t bytes)> on_reserve = nullptr;
  };

  Workspace(Environment& environment, Options options);

  const Execution& execution() const { return execution_; }

  // Waits for `bytes` in all. Refuses `what` if they could never fit beside the inputs.
  absl::Status Reserve(double bytes, absl::string_view what, absl::string_view advice);

  template <typename T>
  std::shared_ptr<const T> Keep(T result, size_t bytes, Use use = Use::kData) && {
    return Share(std::move(result), bytes, std::move(memory_), use);
  }

  // For a second result, before the main one is kept.
  template <typename T>
  std::shared_ptr<const T> KeepAlso(T result, size_t bytes) {
    return Share(std::move(result), bytes, memory_.Split(bytes));
  }

 private:
  absl::Status GrowTo(size_t bytes);

  MemoryBudget& budget_;
  const Options options_;
  std::mutex mutex_;
  Reservation memory_;
  const Execution execution_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_WORKSPACE_H_
