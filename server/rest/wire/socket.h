#ifndef SCHURVEC_SERVER_REST_WIRE_SOCKET_H_
#define SCHURVEC_SERVER_REST_WIRE_SOCKET_H_

#include <chrono>
#include <memory>
#include <semaphore>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include <openssl/ssl.h>

namespace schurvec::server {

// A connection, with or without TLS, on which no client can keep the server waiting for long.
//
// Its use is cut into steps, such as reading a request's headers or writing 64 KiB. Any step may
// take half a second. To go on, it must get one of a limited number of seats, so stalled clients
// never hold all of the connections or calls.
class Socket {
 public:
  using Seats = std::counting_semaphore<>;

  // `descriptor` must not block, and stays its owner's. `tls` may be null.
  Socket(int descriptor, SSL_CTX* tls);

  void BeginStep(Seats& seats);

  // Gives at least one byte. Fails with TOO_SLOW, or with CANCELLED if the client has gone.
  absl::StatusOr<size_t> ReadSome(std::span<char> buffer);

  // Takes as many steps as it needs.
  bool Write(absl::string_view bytes);

  // Closing a socket with unread bytes would destroy a reply that is on its way. So this says that
  // no more will come, and discards up to `most_bytes` until the client closes too.
  void Hangup(size_t most_bytes);

  bool IsAbandoned() const;  // Thread-safe.

  // In the client's certificate, once something has been read. Empty without one.
  std::string CommonName() const;

 private:
  absl::Status Await(bool to_write) const;

  const int descriptor_;
  std::unique_ptr<BIO, void (*)(BIO*)> stream_;
  SSL* session_ = nullptr;  // Part of `stream_`.
  Seats* seats_ = nullptr;
  std::chrono::steady_clock::time_point step_start_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_WIRE_SOCKET_H_
