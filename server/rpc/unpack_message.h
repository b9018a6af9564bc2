#ifndef SCHURVEC_SERVER_RPC_UNPACK_MESSAGE_H_
#define SCHURVEC_SERVER_RPC_UNPACK_MESSAGE_H_

#include <cstddef>

#include "grpcpp/support/byte_buffer.h"

namespace schurvec::server {

// If `bytes` came compressed, unpacks them, but stops soon after `limit`. gRPC itself would unpack
// any amount. Returns false if they are corrupt.
bool UnpackMessage(grpc::ByteBuffer& bytes, size_t limit);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_UNPACK_MESSAGE_H_
