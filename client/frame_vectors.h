#ifndef SCHURVEC_CLIENT_FRAME_VECTORS_H_
#define SCHURVEC_CLIENT_FRAME_VECTORS_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "client/transport.h"

namespace schurvec::client {

// Runs `attempt`, which sends a request with the field `frame`. If the call has `frame_vectors`,
// they go first, through UploadVectors, and again if the server has forgotten them.
absl::Status RunWithFrameVectors(const Transport& transport, const CallOptions& call,
                                 std::string& frame, absl::FunctionRef<absl::Status()> attempt);

}  // namespace schurvec::client

#endif  // SCHURVEC_CLIENT_FRAME_VECTORS_H_
