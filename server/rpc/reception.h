#ifndef SCHURVEC_SERVER_RPC_RECEPTION_H_
#define SCHURVEC_SERVER_RPC_RECEPTION_H_

#include "grpcpp/server_context.h"
#include "server/access/call_gate.h"
#include "server/access/secrets.h"
#include "server/rpc/route.h"

namespace schurvec::server {

// What happens around every handler: the token is checked before any request is read, the call is
// admitted, and its end is logged, counted and put into gRPC's terms. Thread-safe.
class Reception {
 public:
  Reception(Engine& engine, CallGate& gate, const Secrets& secrets)
      : engine_(engine),
        gate_(gate),
        secrets_(secrets),
        intake_(engine.environment().budget.limit()) {}

  const Intake& intake() const { return intake_; }
  Metrics& metrics() { return engine_.environment().metrics; }

  grpc::Status Serve(const Route& route, grpc::ServerContext& context, RawStream& stream);

 private:
  absl::Status Admit(const Route& route, grpc::ServerContext& context, RawStream& stream,
                     LogFields& log);

  Engine& engine_;
  CallGate& gate_;
  const Secrets& secrets_;
  Intake intake_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_RECEPTION_H_
