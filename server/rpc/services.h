#ifndef SCHURVEC_SERVER_RPC_SERVICES_H_
#define SCHURVEC_SERVER_RPC_SERVICES_H_

#include <memory>
#include <vector>

#include "grpcpp/impl/service_type.h"
#include "server/api/reception.h"
#include "server/api/route.h"
#include "server/rpc/intake.h"

namespace schurvec::server {

inline constexpr char kServiceName[] = "schurvec.v1.SchurvecService";

// The service of schurvec/v1/service.proto.
std::unique_ptr<grpc::Service> NewSchurvecService(Reception& reception, Intake& intake);

// Server reflection. gRPC has its own, but that one cannot be made to ask for a token.
std::unique_ptr<grpc::Service> NewReflectionService(Reception& reception, Intake& intake);
std::vector<Route> ReflectionRoutes();

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_SERVICES_H_
