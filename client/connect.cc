#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "client/client.h"
#include "client/transport.h"
#include "core/base/text.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"

namespace schurvec::client {
namespace {

bool IsLoopback(absl::string_view address) {
  return absl::StartsWith(address, "localhost:") || absl::StartsWith(address, "127.") ||
         absl::StartsWith(address, "[::1]:");
}

// gRPC would take a missing port for 443, and look up the whole of a URL in DNS.
absl::Status CheckAddress(absl::string_view address) {
  const size_t colon = address.rfind(':');
  int port = 0;
  if (colon != absl::string_view::npos && colon > 0 && !absl::StrContains(address, '/') &&
      absl::SimpleAtoi(address.substr(colon + 1), &port) && port >= 1 && port <= 65535) {
    return absl::OkStatus();
  }
  return InvalidOptionError(Quoted(address) + " is not HOST:PORT, such as localhost:50051");
}

absl::Status CheckClientOptions(const ClientOptions& options) {
  if (!std::ranges::all_of(options.token, absl::ascii_isgraph)) {
    return InvalidOptionError("a token must be one word of printable ASCII");
  }
  if (options.tls && options.tls->certificate_chain.empty() != options.tls->private_key.empty()) {
    return InvalidOptionError("mutual TLS needs both a certificate and its key");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Client> Client::Connect(const std::string& address, ClientOptions options) {
  SCHURVEC_RETURN_IF_ERROR(CheckAddress(address));
  SCHURVEC_RETURN_IF_ERROR(CheckClientOptions(options));

  grpc::ChannelArguments arguments;
  // gRPC waits up to two minutes to reconnect, and until then a retry fails without trying.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  // A server that is frozen or cut off is noticed within 25 seconds, and each retry then fails
  // within 4, which the last argument sets despite its name. Servers allow a ping every 5 seconds.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 15'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 4000);
  // Retrying is done here. gRPC's own would keep a copy of each message in case it is needed.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  // Otherwise $http_proxy would be asked for its own loopback.
  if (IsLoopback(address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);

  auto credentials = grpc::InsecureChannelCredentials();
  if (const auto& tls = options.tls) {
    credentials = grpc::SslCredentials({.pem_root_certs = tls->root_certificates,
                                        .pem_private_key = tls->private_key,
                                        .pem_cert_chain = tls->certificate_chain});
    if (!tls->server_name.empty()) arguments.SetSslTargetNameOverride(tls->server_name);
  }
  return Client(grpc::CreateCustomChannel(address, credentials, arguments), std::move(options));
}

Client::Client(const std::shared_ptr<grpc::Channel>& channel, ClientOptions options)
    : transport_(std::make_shared<Transport>(channel, std::move(options))) {}

}  // namespace schurvec::client
