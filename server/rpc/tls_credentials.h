#ifndef SCHURVEC_SERVER_RPC_TLS_CREDENTIALS_H_
#define SCHURVEC_SERVER_RPC_TLS_CREDENTIALS_H_

#include <memory>

#include "grpcpp/security/server_credentials.h"
#include "server/access/secrets.h"

namespace schurvec::server {

// Each new connection gets the certificates that `secrets` has by then. It must have some, and must
// outlive the server.
std::shared_ptr<grpc::ServerCredentials> TlsCredentials(const Secrets& secrets);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_TLS_CREDENTIALS_H_
