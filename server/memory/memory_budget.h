#ifndef SCHURVEC_SERVER_MEMORY_MEMORY_BUDGET_H_
#define SCHURVEC_SERVER_MEMORY_MEMORY_BUDGET_H_

#include <array>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <stop_token>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace schurvec::server {

// What memory is for, which says when it will come back.
enum class Use : uint8_t {
  kWork,  // A computation: it ends by itself.
  kData,  // A graph, a result or an upload: it stays for as long as somebody wants it.
  kCall,  // A call's buffers: these have an allowance of their own, so no job holds them up.
};

enum class Turn : uint8_t {
  kAtOnce,
  kInOrder,     // Unless it is small, the request lets those that are already waiting go first.
  kNowOrNever,  // It may evict, but gives up rather than wait.
};

// Shares a fixed amount of memory. It only counts: everyone reserves before they allocate.
//
// A request that does not fit first evicts, and then waits. Waiting is only sure to help while
// some computation is running, so a request that has waited too long with none gives up, with an
// error that invites a retry. That also breaks every deadlock. Thread-safe.
class MemoryBudget {
 public:
  struct Options {
    size_t limit = 0;           // Of the whole process. Only quoted in errors.
    size_t capacity = 0;        // The part of it that can be reserved for any use.
    size_t call_allowance = 0;  // A further part, for calls alone.
    std::chrono::milliseconds patience{5000};
  };

  // Divides a process's limit, leaving some for the program itself and for the allocator's waste.
  static Options ForLimit(size_t limit);

  // `evict(bytes)` tries to end reservations of that much, and says whether it ended any.
  MemoryBudget(const Options& options, std::function<bool(size_t bytes)> evict)
      : options_(options), evict_(std::move(evict)) {}

  size_t limit() const { return options_.limit; }
  size_t capacity() const { return options_.capacity; }
  size_t reserved() const;

  // Refuses `what` if it could not have `bytes` even alone, giving both sizes and the `advice`.
  absl::Status CheckCanFit(double bytes, absl::string_view what, absl::string_view advice) const;

 private:
  friend class Reservation;

  struct Request {
    Use use;
    Turn turn;
    size_t held;
    size_t more;
    std::chrono::steady_clock::duration stalled{};  // Time spent waiting with no work running.
  };

  absl::Status Take(const Request& wanted, const std::stop_token& stop);
  void Exchange(Use old_use, size_t old_bytes, Use new_use, size_t new_bytes);

  size_t& Reserved(Use use) { return reserved_[static_cast<size_t>(use)]; }
  size_t Shortfall(const Request& request);
  bool WorkIsRunning();
  bool MustLetOthersFirst(const Request& request) const;
  bool MustGiveUp(const Request& request) const;

  const Options options_;
  const std::function<bool(size_t)> evict_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::array<size_t, 3> reserved_ = {};
  std::list<Request> waiting_;  // Oldest first.
};

// Some of a budget, given back on destruction. The budget must outlive it.
class Reservation {
 public:
  Reservation(MemoryBudget& budget, Use use) : budget_(budget), use_(use) {}
  Reservation(Reservation&& other) noexcept
      : budget_(other.budget_), use_(other.use_), bytes_(std::exchange(other.bytes_, 0)) {}
  ~Reservation() { Settle(use_, 0); }

  size_t bytes() const { return bytes_; }

  // Waits until this is at least `bytes`. Fails with CANCELLED or RESOURCE_EXHAUSTED.
  absl::Status GrowTo(size_t bytes, const std::stop_token& stop, Turn turn = Turn::kAtOnce);

  // Becomes exactly `bytes` without waiting, for memory that is in use already.
  void Settle(Use use, size_t bytes);

  // Moves `bytes`, or all that this has if that is less, to a reservation of their own.
  Reservation Split(size_t bytes);

 private:
  MemoryBudget& budget_;
  Use use_;
  size_t bytes_ = 0;
};

// Shares `value`, which takes `bytes`. They stay reserved until its last user lets go.
template <typename T>
std::shared_ptr<const T> Share(T value, size_t bytes, Reservation reservation,
                               Use use = Use::kData) {
  struct Holder {
    Reservation reservation;
    T value;
  };
  reservation.Settle(use, bytes);
  const auto holder = std::make_shared<Holder>(Holder{std::move(reservation), std::move(value)});
  return {holder, &holder->value};
}

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_MEMORY_MEMORY_BUDGET_H_
