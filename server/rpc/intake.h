#ifndef SCHURVEC_SERVER_RPC_INTAKE_H_
#define SCHURVEC_SERVER_RPC_INTAKE_H_

#include <atomic>
#include <cstddef>
#include <semaphore>
#include <stop_token>

#include "absl/status/status.h"
#include "google/protobuf/message.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/support/sync_stream.h"
#include "server/access/turnstile.h"
#include "server/memory/memory_budget.h"

namespace schurvec::server {

inline constexpr size_t kMaxRequestBytes = size_t{16} << 20;

// Any call, as a stream in both directions whose requests are not yet parsed.
using RawStream = grpc::ServerReaderWriter<google::protobuf::Message, grpc::ByteBuffer>;

// Bounds the memory of requests that the budget does not know yet. gRPC tells the size of a message
// only when it has all of it, so there are three stages before that:
//
// - Until a handler reads, a client may only send a small window.
// - Only a few calls at a time read a message that might be of any size.
// - Only so many bytes that have arrived may wait for the budget. Beyond that, calls are refused.
//
// Thread-safe.
class Intake {
 public:
  explicit Intake(size_t memory_limit);

  // How far a client may send ahead of what its handler has read.
  size_t window_bytes() const { return window_bytes_; }

  // A last resort, for a message far above the limit: when gRPC's buffers reach this, it ends
  // calls.
  size_t transport_bytes() const { return transport_bytes_; }

  // Apart, so that an upload that pauses delays no query.
  Turnstile& single_requests() { return single_requests_; }
  Turnstile& streams() { return streams_; }

  // Grows `buffers` to `needed`, for a message of `arrived` bytes.
  absl::Status Reserve(Reservation& buffers, size_t arrived, size_t needed,
                       const std::stop_token& stop);

  // Discards the rest of a refused call's requests, unless too many calls are doing that already.
  void Discard(RawStream& stream);

 private:
  static constexpr int kMostDiscarding = 64;

  const size_t window_bytes_;
  const size_t transport_bytes_;
  const size_t most_waiting_bytes_;
  Turnstile single_requests_;
  Turnstile streams_;
  std::atomic<size_t> waiting_bytes_ = 0;
  std::counting_semaphore<kMostDiscarding> discarding_{kMostDiscarding};
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_INTAKE_H_
