#include "server/rpc/listener.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server_builder.h"

namespace schurvec::server {
namespace {

void TuneTransport(grpc::ServerBuilder& builder, const ListenerOptions& options) {
  // gRPC would cancel a call whose message is too large, and the handler could not say why.
  builder.SetMaxReceiveMessageSize(-1);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);  // See UnpackMessage().
  // The spare threads poll, and tell the calls beyond the limit why they are refused.
  constexpr size_t kSpareThreads = 256;
  builder.SetResourceQuota(grpc::ResourceQuota()
                               .SetMaxThreads(static_cast<int>(options.max_calls + kSpareThreads))
                               .Resize(options.intake.transport_bytes()));

  // A second server on the same port is a mistake to report, not one to share calls with.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);

  // A fixed window, so that what an upload buffers is known.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES,
                             static_cast<int>(options.intake.window_bytes()));

  // Notice clients that have vanished, and let clients check on the server in the same way. A
  // proxy answers no ping while its own client is not reading, so the answer may take minutes.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 15 * 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
}

}  // namespace

absl::StatusOr<Listener> StartListener(const ListenerOptions& options, grpc::Service& service,
                                       grpc::Service& reflection) {
  grpc::ServerBuilder builder;
  TuneTransport(builder, options);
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
