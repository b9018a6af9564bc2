#include "server/rpc/listener.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/machine.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server_builder.h"
#include "openssl/pem.h"
#include "server/rpc/streams.h"

namespace schurvec::server {
namespace {

template <typename T>
using OpenSslHandle = std::unique_ptr<T, void (*)(T*)>;

// Returns null if `pem` holds no such thing, or only an encrypted one.
template <typename T>
OpenSslHandle<T> ParsePem(const std::string& pem, T* (*read)(BIO*, T**, pem_password_cb*, void*),
                          void (*release)(T*)) {
  const OpenSslHandle<BIO> source(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())),
                                  BIO_vfree);
  const auto no_password = [](char*, int, int, void*) { return -1; };
  return {read(source.get(), nullptr, no_password, nullptr), release};
}

OpenSslHandle<X509> ParseCertificate(const std::string& pem) {
  return ParsePem(pem, PEM_read_bio_X509, X509_free);
}

absl::StatusOr<std::string> ReadCertificates(const std::string& path) {
  SCHURVEC_ASSIGN_OR_RETURN(std::string pem, ReadSmallFile(path));
  if (ParseCertificate(pem)) return pem;
  return At(Printable(path), InvalidFileError("it holds no certificate in PEM format"));
}

absl::StatusOr<std::string> ReadKeyOf(const std::string& certificate, const std::string& path) {
  SCHURVEC_ASSIGN_OR_RETURN(std::string pem, ReadSmallFile(path));
  const OpenSslHandle<EVP_PKEY> key = ParsePem(pem, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (key && X509_check_private_key(ParseCertificate(certificate).get(), key.get()) == 1) {
    return pem;
  }
  return At(Printable(path), InvalidFileError(key ? "it is not the key of the certificate"
                                                  : "it holds no unencrypted key in PEM format"));
}

void TuneTransport(grpc::ServerBuilder& builder, size_t max_calls) {
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  // The spare threads poll, and tell the calls beyond the limit why they are refused.
  constexpr size_t kSpareThreads = 32;
  builder.SetResourceQuota(
      grpc::ResourceQuota().SetMaxThreads(static_cast<int>(max_calls + kSpareThreads)));

  // A second server on the same port is a mistake to report, not one to share calls with.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);

  // A fixed window, so that what an upload buffers is known.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, kReceiveWindowBytes);

  // Notice clients that have vanished, and let clients check on the server in the same way.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
}

}  // namespace

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> LoadCredentials(
    const SecurityOptions& security) {
  if (security.tls_certificate.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls;
  auto& identity = tls.pem_key_cert_pairs.emplace_back();
  SCHURVEC_ASSIGN_OR_RETURN(identity.cert_chain, ReadCertificates(security.tls_certificate));
  SCHURVEC_ASSIGN_OR_RETURN(identity.private_key, ReadKeyOf(identity.cert_chain, security.tls_key));
  if (!security.tls_client_ca.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(tls.pem_root_certs, ReadCertificates(security.tls_client_ca));
    tls.client_certificate_request = GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
  }
  return grpc::SslServerCredentials(tls);
}

absl::StatusOr<Listener> StartListener(const ListenerOptions& options, grpc::Service& service,
                                       grpc::Service& reflection) {
  grpc::ServerBuilder builder;
  TuneTransport(builder, options.max_calls);
  builder.RegisterService(&service);
  if (!options.address) {
    std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
    if (!server) return absl::InternalError("gRPC did not start");
    return Listener{std::move(server), ""};
  }

  grpc::EnableDefaultHealthCheckService(true);
  builder.RegisterService(&reflection);
  Address bound = *options.address;
  builder.AddListeningPort(options.address->ToString(), options.credentials, &bound.port);
  std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (!server) {
    return absl::UnavailableError(
        absl::StrCat("cannot listen on ", Printable(options.address->ToString()),
                     ": the port is in use or reserved, or the host is not this machine"));
  }
  return Listener{std::move(server), bound.ToString()};
}

}  // namespace schurvec::server
