#ifndef SCHURVEC_CLIENT_SENT_AHEAD_H_
#define SCHURVEC_CLIENT_SENT_AHEAD_H_

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/options.h"
#include "client/transport.h"

namespace schurvec::client {

// What is too long for a request goes ahead of it, and the request gives its id.

// Runs `attempt`, which sends a request that holds these `lists`, as often as `retries`
// allows. A long list is moved out of the request.
absl::Status RunWithVertices(const Transport& transport, const std::vector<v1::Vertices*>& lists,
                             const CallOptions& call, Retries& retries,
                             absl::FunctionRef<absl::Status()> attempt);

// Runs it once, with the id of any `call.frame_vectors` in `frame`, which starts out empty.
absl::Status RunWithFrameVectors(const Transport& transport, const CallOptions& call,
                                 std::string& frame, absl::FunctionRef<absl::Status()> attempt);

}  // namespace schurvec::client

#endif  // SCHURVEC_CLIENT_SENT_AHEAD_H_
