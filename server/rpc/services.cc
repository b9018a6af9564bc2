// The only use of gRPC's internals.
//
// A generated service receives and parses a request before its handler can check the token or the
// memory. So every RPC is registered as a stream of raw bytes, which is the same on the wire.

#include "server/rpc/services.h"

#include <initializer_list>
#include <list>
#include <string>

#include "absl/strings/str_cat.h"
#include "grpcpp/support/method_handler.h"
#include "server/rpc/rpc_line.h"

namespace schurvec::server {
namespace {

using Tables = std::initializer_list<std::vector<Route>>;

class RoutedService final : public grpc::Service {
 public:
  RoutedService(absl::string_view name, Tables tables, Reception& reception, Intake& intake) {
    for (const std::vector<Route>& table : tables) {
      for (const Route& route : table) Add(name, route, reception, intake);
    }
  }

 private:
  void Add(absl::string_view service, const Route& route, Reception& reception, Intake& intake) {
    const auto serve = [route, &reception, &intake](grpc::ServerContext* context,
                                                    RawStream* stream) {
      return ServeRpc(reception, intake, route, *context, *stream);
    };
    reception.environment().metrics.AddMethod(route.method);
    AddMethod(new grpc::internal::RpcServiceMethod(
        paths_.emplace_back(absl::StrCat("/", service, "/", route.method)).c_str(),
        grpc::internal::RpcMethod::BIDI_STREAMING,
        new grpc::internal::TemplatedBidiStreamingHandler<RawStream, false>(serve)));
  }

  std::list<std::string> paths_;  // gRPC keeps pointers to them.
};

}  // namespace

std::unique_ptr<grpc::Service> NewSchurvecService(Reception& reception, Intake& intake) {
  return std::make_unique<RoutedService>(
      kServiceName, Tables{GraphRoutes(), JobRoutes(), EmbeddingRoutes(), QueryRoutes()}, reception,
      intake);
}

std::unique_ptr<grpc::Service> NewReflectionService(Reception& reception, Intake& intake) {
  return std::make_unique<RoutedService>("grpc.reflection.v1alpha.ServerReflection",
                                         Tables{ReflectionRoutes()}, reception, intake);
}

}  // namespace schurvec::server
