#include "server/memory/memory_budget.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "server/base/errors.h"

namespace schurvec::server {
namespace {

// Nothing announces that a cached result has lost its last user, so waiters look again this often.
constexpr std::chrono::milliseconds kRecheckInterval{20};

// Long enough for those who can go on to have done so.
constexpr std::chrono::steady_clock::duration kSettlingTime = std::chrono::milliseconds(200);

std::string SizeText(size_t bytes) { return FormatBytes(static_cast<double>(bytes)); }

}  // namespace

MemoryBudget::Options MemoryBudget::ForLimit(size_t limit) {
  const size_t program = std::min(limit / 2, (size_t{32} << 20) + limit / 32);
  const size_t calls = std::min(limit / 16, size_t{256} << 20);
  return {.limit = limit, .capacity = limit - program - calls, .call_allowance = calls};
}

size_t MemoryBudget::reserved() const {
  const std::lock_guard lock(mutex_);
  return reserved_[0] + reserved_[1] + reserved_[2];
}

absl::Status MemoryBudget::CheckCanFit(double bytes, absl::string_view what,
                                       absl::string_view advice) const {
  if (bytes <= static_cast<double>(capacity())) return absl::OkStatus();
  return TooLargeError(absl::StrCat(what, " needs ", FormatBytes(bytes),
                                    " of memory, and the limit of ", SizeText(limit()), " leaves ",
                                    SizeText(capacity()), " for graphs and jobs; ", advice));
}

absl::Status MemoryBudget::Take(const Request& wanted, const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  const auto request = waiting_.insert(waiting_.end(), wanted);
  const absl::Cleanup leave = [&] {
    if (!lock.owns_lock()) lock.lock();
    waiting_.erase(request);
  };
  while (!stop.stop_requested()) {
    if (!MustLetOthersFirst(*request)) {
      const size_t shortfall = Shortfall(*request);
      if (shortfall == 0) {
        Reserved(request->use) += request->more;
        return absl::OkStatus();
      }
      lock.unlock();
      const bool evicted = evict_(shortfall);
      lock.lock();
      if (evicted) continue;
    }
    if (MustGiveUp(*request)) {
      // What this one lets go may be enough for the others.
      for (Request& other : waiting_) other.stalled -= std::min(other.stalled, kSettlingTime);
      return kMemoryBusy("graphs and other calls hold too much of the memory limit of ",
                         SizeText(limit()), " to spare ", SizeText(request->more),
                         "; try again, or delete a graph");
    }
    const auto start = std::chrono::steady_clock::now();
    const bool was_stalled = !WorkIsRunning();
    changed_.wait_for(lock, kRecheckInterval);
    if (was_stalled) request->stalled += std::chrono::steady_clock::now() - start;
  }
  return StoppedError();
}

void MemoryBudget::Exchange(Use old_use, size_t old_bytes, Use new_use, size_t new_bytes) {
  const std::lock_guard lock(mutex_);
  Reserved(old_use) -= old_bytes;
  Reserved(new_use) += new_bytes;
  changed_.notify_all();
}

size_t MemoryBudget::Shortfall(const Request& request) {
  const bool is_call = request.use == Use::kCall;
  const size_t calls = Reserved(Use::kCall) + (is_call ? request.more : 0);
  if (is_call && calls <= options_.call_allowance) return 0;
  const size_t total = Reserved(Use::kWork) + Reserved(Use::kData) + (is_call ? 0 : request.more) +
                       calls - std::min(calls, options_.call_allowance);
  return total - std::min(total, capacity());
}

bool MemoryBudget::WorkIsRunning() {
  size_t held_by_waiters = 0;
  for (const Request& request : waiting_) {
    if (request.use == Use::kWork) held_by_waiters += request.held;
  }
  return Reserved(Use::kWork) > held_by_waiters;
}

bool MemoryBudget::MustLetOthersFirst(const Request& request) const {
  return request.turn == Turn::kInOrder && &request != &waiting_.front() &&
         request.more > capacity() / 16 && request.stalled < kSettlingTime;
}

bool MemoryBudget::MustGiveUp(const Request& request) const {
  if (request.turn == Turn::kNowOrNever || request.stalled >= options_.patience) return true;
  // Of two that each wait for what the other holds, the one that has less gives way early.
  return request.use != Use::kCall && request.held > 0 && request.stalled >= kSettlingTime &&
         std::ranges::any_of(waiting_, [&](const Request& other) {
           return &other != &request && other.held >= request.held;
         });
}

absl::Status Reservation::GrowTo(size_t bytes, const std::stop_token& stop, Turn turn) {
  if (bytes <= bytes_) return absl::OkStatus();
  SCHURVEC_RETURN_IF_ERROR(budget_.CheckCanFit(static_cast<double>(bytes), "the request",
                                               "ask for less, or raise --memory-limit"));
  SCHURVEC_RETURN_IF_ERROR(
      budget_.Take({.use = use_, .turn = turn, .held = bytes_, .more = bytes - bytes_}, stop));
  bytes_ = bytes;
  return absl::OkStatus();
}

Reservation Reservation::Split(size_t bytes) {
  Reservation part(budget_, use_);
  part.bytes_ = std::min(bytes, bytes_);
  bytes_ -= part.bytes_;
  return part;
}

void Reservation::Settle(Use use, size_t bytes) {
  if (bytes_ > 0 || bytes > 0) budget_.Exchange(use_, bytes_, use, bytes);
  use_ = use;
  bytes_ = bytes;
}

}  // namespace schurvec::server
