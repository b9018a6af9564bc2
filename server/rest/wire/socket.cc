#include "server/rest/wire/socket.h"

#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "core/base/status.h"
#include "server/rest/wire/exchange.h"
#include <openssl/err.h>

namespace schurvec::server {

Socket::Socket(int descriptor, SSL_CTX* tls)
    : descriptor_(descriptor), stream_(BIO_new_socket(descriptor, BIO_NOCLOSE), BIO_free_all) {
  BIO* const filter = tls == nullptr ? nullptr : BIO_new_ssl(tls, /*client=*/0);
  if (stream_ == nullptr || (tls != nullptr && filter == nullptr)) throw std::bad_alloc();
  if (filter == nullptr) return;
  stream_.reset(BIO_push(filter, stream_.release()));
  BIO_get_ssl(filter, &session_);
}

void Socket::BeginStep(Seats& seats) {
  seats_ = &seats;
  step_start_ = std::chrono::steady_clock::now();
}

absl::Status Socket::Await(bool to_write) const {
  using std::chrono::milliseconds;
  const auto is_ready_within = [&](milliseconds patience) {
    pollfd wanted{descriptor_, static_cast<int16_t>(to_write ? POLLOUT : POLLIN), 0};
    const auto left = step_start_ + patience - std::chrono::steady_clock::now();
    return left.count() > 0 &&
           poll(&wanted, 1, static_cast<int>(std::chrono::ceil<milliseconds>(left).count())) != 0;
  };
  if (is_ready_within(milliseconds(500))) return absl::OkStatus();
  if (!seats_->try_acquire())
    return kTooSlow("the request has stalled, and the server is waiting for too many others");
  const bool is_ready = is_ready_within(std::chrono::seconds(30));
  seats_->release();
  return is_ready ? absl::OkStatus() : kTooSlow("the request has stalled for 30 seconds");
}

absl::StatusOr<size_t> Socket::ReadSome(std::span<char> buffer) {
  ERR_clear_error();
  size_t count = 0;
  while (BIO_read_ex(stream_.get(), buffer.data(), buffer.size(), &count) != 1) {
    if (!BIO_should_retry(stream_.get())) return StoppedError();
    SCHURVEC_RETURN_IF_ERROR(Await(BIO_should_write(stream_.get())));
  }
  return count;
}

bool Socket::Write(absl::string_view bytes) {
  constexpr size_t kStepBytes = size_t{64} << 10;
  ERR_clear_error();
  for (size_t count = 0; !bytes.empty(); bytes.remove_prefix(count)) {
    BeginStep(*seats_);
    const size_t size = std::min(bytes.size(), kStepBytes);
    while (BIO_write_ex(stream_.get(), bytes.data(), size, &count) != 1) {
      if (!BIO_should_retry(stream_.get()) || !Await(BIO_should_write(stream_.get())).ok())
        return false;
    }
  }
  return true;
}

void Socket::Hangup(size_t most_bytes) {
  if (session_ != nullptr && SSL_is_init_finished(session_) == 1) SSL_shutdown(session_);
  shutdown(descriptor_, SHUT_WR);
  std::array<char, 4096> unwanted;
  while (most_bytes > unwanted.size()) {
    BeginStep(*seats_);
    for (size_t filled = 0; filled < unwanted.size();) {
      const ssize_t count = recv(descriptor_, unwanted.data(), unwanted.size() - filled, 0);
      if (count == 0 || (count < 0 && (errno != EAGAIN || !Await(false).ok()))) return;
      filled += std::max<ssize_t>(count, 0);
    }
    most_bytes -= unwanted.size();
  }
}

bool Socket::IsAbandoned() const {
  pollfd closed{descriptor_, POLLRDHUP, 0};
  return poll(&closed, 1, 0) > 0;
}

std::string Socket::CommonName() const {
  const X509* const shown = session_ == nullptr ? nullptr : SSL_get0_peer_certificate(session_);
  std::array<char, 256> name{};
  if (shown != nullptr)
    X509_NAME_get_text_by_NID(X509_get_subject_name(shown), NID_commonName, name.data(),
                              name.size());
  return name.data();
}

}  // namespace schurvec::server
