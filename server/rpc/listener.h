#ifndef SCHURVEC_SERVER_RPC_LISTENER_H_
#define SCHURVEC_SERVER_RPC_LISTENER_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server.h"
#include "server/access/address.h"
#include "server/rpc/intake.h"

namespace schurvec::server {

struct ListenerOptions {
  std::optional<Address> address;  // Without one, only this process can call.
  std::shared_ptr<grpc::ServerCredentials> credentials;
  size_t max_calls = 0;
  const Intake& intake;
};

struct Listener {
  std::unique_ptr<grpc::Server> server;
  std::string address;  // With the port that was bound.
};

// Starts gRPC with the two services, and with the health service if there is an address.
absl::StatusOr<Listener> StartListener(const ListenerOptions& options, grpc::Service& service,
                                       grpc::Service& reflection);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_LISTENER_H_
