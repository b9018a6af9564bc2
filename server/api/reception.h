#ifndef SCHURVEC_SERVER_API_RECEPTION_H_
#define SCHURVEC_SERVER_API_RECEPTION_H_

#include "absl/status/status.h"
#include "server/access/call_gate.h"
#include "server/access/secrets.h"
#include "server/api/call.h"
#include "server/api/route.h"
#include "server/base/log.h"
#include "server/engine/engine.h"
#include "server/engine/environment.h"

namespace schurvec::server {

// What happens around every handler, whatever the transport: the token is checked before any
// request is read, the call is admitted, and its end is logged and counted. Thread-safe.
class Reception {
 public:
  Reception(Engine& engine, CallGate& gate, const Secrets& secrets)
      : engine_(engine), gate_(gate), secrets_(secrets) {}

  Environment& environment() { return engine_.environment(); }

  // Returns the status as the caller is to hear it.
  absl::Status Serve(const Route& route, Line& line);

 private:
  absl::Status Admit(const Route& route, Line& line, LogFields& log);

  Engine& engine_;
  CallGate& gate_;
  const Secrets& secrets_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_API_RECEPTION_H_
