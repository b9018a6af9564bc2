#ifndef SCHURVEC_SERVER_RPC_RPC_LINE_H_
#define SCHURVEC_SERVER_RPC_RPC_LINE_H_

#include "grpcpp/server_context.h"
#include "server/api/reception.h"
#include "server/api/route.h"
#include "server/rpc/intake.h"

namespace schurvec::server {

// Serves one call that came by gRPC.
grpc::Status ServeRpc(Reception& reception, Intake& intake, const Route& route,
                      grpc::ServerContext& context, RawStream& stream);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_RPC_LINE_H_
