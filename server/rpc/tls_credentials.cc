// gRPC's C++ credentials are either fixed or watch the files by themselves, unchecked and deaf to
// SIGHUP. Its C credentials can ask for the certificates before each handshake.

#include "server/rpc/tls_credentials.h"

#include <mutex>
#include <string>

#include "grpc/grpc_security.h"

namespace schurvec::server {
namespace {

class RotatingCredentials final : public grpc::ServerCredentials {
 public:
  explicit RotatingCredentials(const Secrets& secrets) : secrets_(secrets) {}

  // Tokens are checked with the call, not here.
  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    const auto clients = secrets_.tls()->client_authority.empty()
                             ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                             : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
    grpc_server_credentials* const credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(clients, Fetch, this));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  static grpc_ssl_certificate_config_reload_status Fetch(
      void* credentials, grpc_ssl_server_certificate_config** config) {
    auto& self = *static_cast<RotatingCredentials*>(credentials);
    const std::lock_guard lock(self.mutex_);
    const std::shared_ptr<const TlsSecrets> tls = self.secrets_.tls();
    if (tls == self.given_) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    self.given_ = tls;
    const grpc_ssl_pem_key_cert_pair identity{tls->private_key.c_str(),
                                              tls->certificate_chain.c_str()};
    // gRPC aborts without an authority, even where it asks for no client's certificate.
    const std::string& authority =
        tls->client_authority.empty() ? tls->certificate_chain : tls->client_authority;
    *config = grpc_ssl_server_certificate_config_create(authority.c_str(), &identity, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const Secrets& secrets_;
  std::mutex mutex_;
  std::shared_ptr<const TlsSecrets> given_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> TlsCredentials(const Secrets& secrets) {
  return std::make_shared<RotatingCredentials>(secrets);
}

}  // namespace schurvec::server
