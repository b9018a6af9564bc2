#include "server/rest/wire/http_port.h"

#include <poll.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <list>
#include <thread>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/strip.h"
#include "boost/asio/io_context.hpp"
#include "boost/asio/ip/tcp.hpp"
#include "boost/asio/ssl/context.hpp"
#include "core/base/text.h"
#include "server/rest/wire/conversation.h"

namespace schurvec::server {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using std::chrono::milliseconds;

// They take a few percent of the memory limit, and leave half of the descriptors to others.
size_t MostConnections(size_t memory_limit) {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  return std::min<size_t>(std::clamp<size_t>(memory_limit >> 20, 256, 1024), files.rlim_cur / 2);
}

asio::ssl::context TlsContextOf(const TlsSecrets& secrets) {
  asio::ssl::context context(asio::ssl::context::tls_server);
  SSL_CTX_set_min_proto_version(context.native_handle(), TLS1_2_VERSION);
  // A resumed session would outlive the certificate that began it.
  SSL_CTX_set_session_cache_mode(context.native_handle(), SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context.native_handle(), 0);
  context.set_options(SSL_OP_NO_TICKET);
  context.use_certificate_chain(asio::buffer(secrets.certificate_chain));
  context.use_private_key(asio::buffer(secrets.private_key), asio::ssl::context::pem);
  if (secrets.client_authority.empty()) return context;
  context.add_certificate_authority(asio::buffer(secrets.client_authority));
  context.set_verify_mode(SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT);
  return context;
}

class AsioPort final : public HttpPort {
 public:
  // Throws if it cannot listen.
  explicit AsioPort(Options options)
      : options_(std::move(options)),
        most_(MostConnections(options_.memory_limit)),
        // When all connections are taken, those who wait to be accepted get their turn.
        service_{
            options_.serve, [this] { return !is_full_ && options_.is_ready(); },
            Socket::Seats(static_cast<int>(most_ / 2)),
            Socket::Seats(static_cast<int>(std::min(most_ / 4, (options_.max_calls + 1) / 2)))},
        acceptor_(io_, Resolve()) {
    acceptor_.non_blocking(true);
    Tls();  // Fails now, if it ever will.
    thread_ = std::jthread([this](const std::stop_token& stop) { Listen(stop); });
  }

  ~AsioPort() override {
    thread_.request_stop();
    shutdown(acceptor_.native_handle(), SHUT_RDWR);
    thread_.join();
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1);
    for (Connection& connection : connections_) shutdown(connection.link.native_handle(), SHUT_RD);
    for (Connection& connection : connections_) {
      connection.served.wait_until(deadline);
      shutdown(connection.link.native_handle(), SHUT_RDWR);
    }
  }

  std::string address() const override {
    return Address{options_.address.host, acceptor_.local_endpoint().port()}.ToString();
  }

 private:
  struct Connection {
    tcp::socket link;
    std::future<void> served;  // Its destructor waits.
  };

  tcp::endpoint Resolve() {
    const std::string host(absl::StripSuffix(absl::StripPrefix(options_.address.host, "["), "]"));
    return *tcp::resolver(io_).resolve(host, absl::StrCat(options_.address.port), {}).begin();
  }

  SSL_CTX* Tls() {
    if (const auto secrets = options_.secrets.tls(); secrets != tls_secrets_) {
      tls_secrets_ = secrets;  // If OpenSSL will not have them, the old ones stay.
      tls_ = TlsContextOf(*secrets);
    }
    return tls_ ? tls_->native_handle() : nullptr;
  }

  void Listen(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      pollfd caller{acceptor_.native_handle(), POLLIN, 0};
      const bool has_caller = poll(&caller, 1, 500) > 0;
      connections_.remove_if([](const Connection& connection) {
        return connection.served.wait_for(milliseconds(0)) == std::future_status::ready;
      });
      is_full_ = has_caller && connections_.size() >= most_;
      // After a failure, such as a lack of threads, others may end in the meantime.
      if (has_caller && (is_full_ || !CatchExceptions([&] { return Accept(); }).ok()))
        std::this_thread::sleep_for(milliseconds(2));
    }
  }

  absl::Status Accept() {
    tcp::endpoint from;
    tcp::socket link = acceptor_.accept(from);
    link.set_option(tcp::no_delay(true));
    link.non_blocking(true);
    const int descriptor = link.native_handle();
    const auto converse = [this, descriptor, from](Socket socket) {
      const absl::Cleanup end = [&] { shutdown(descriptor, SHUT_RDWR); };
      Converse(socket, "http:" + (std::ostringstream() << from).str(), service_);
    };
    std::future<void> served = std::async(std::launch::async, converse, Socket(descriptor, Tls()));
    connections_.push_back({std::move(link), std::move(served)});
    return absl::OkStatus();
  }

  const Options options_;
  const size_t most_;
  std::atomic<bool> is_full_ = false;
  HttpService service_;
  asio::io_context io_;  // Is never run: every operation is synchronous.
  tcp::acceptor acceptor_;
  std::shared_ptr<const TlsSecrets> tls_secrets_;
  std::optional<asio::ssl::context> tls_;
  std::list<Connection> connections_;
  std::jthread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpPort>> HttpPort::Open(Options options) {
  const std::string address = Printable(options.address.ToString());
  try {
    return std::make_unique<AsioPort>(std::move(options));
  } catch (const boost::system::system_error& error) {
    return absl::UnavailableError(absl::StrCat("cannot listen on ", address, ": ", error.what()));
  }
}

}  // namespace schurvec::server
