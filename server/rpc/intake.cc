#include "server/rpc/intake.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"

namespace schurvec::server {
namespace {

// Long enough for the largest message to arrive over a fast network.
constexpr std::chrono::milliseconds kReadingPatience{200};

size_t ReadingPlaces(size_t memory_limit) {
  return std::max<size_t>(1, memory_limit / 16 / kMaxRequestBytes);
}

}  // namespace

Intake::Intake(size_t memory_limit)
    : window_bytes_(std::min(memory_limit / 1024, size_t{1} << 20)),
      transport_bytes_(3 * kMaxRequestBytes + memory_limit / 8),
      most_waiting_bytes_(memory_limit / 16),
      single_requests_(ReadingPlaces(memory_limit), kReadingPatience),
      streams_(ReadingPlaces(memory_limit), kReadingPatience) {}

absl::Status Intake::Reserve(Reservation& buffers, size_t arrived, size_t needed,
                             const std::stop_token& stop) {
  const bool may_wait = (waiting_bytes_ += arrived) <= most_waiting_bytes_;
  const absl::Cleanup leave = [&] { waiting_bytes_ -= arrived; };
  return buffers.GrowTo(needed, stop, may_wait ? Turn::kAtOnce : Turn::kNowOrNever);
}

void Intake::Discard(RawStream& stream) {
  if (!discarding_.try_acquire()) return;
  for (bool more = true; more;) {
    streams_.Pass({}, [&] {
      grpc::ByteBuffer unwanted;
      more = stream.Read(&unwanted);
    });
  }
  discarding_.release();
}

}  // namespace schurvec::server
