#ifndef SCHURVEC_SERVER_RPC_MESSAGE_SIZE_H_
#define SCHURVEC_SERVER_RPC_MESSAGE_SIZE_H_

#include <cstddef>
#include <optional>

#include "google/protobuf/descriptor.h"
#include "grpcpp/support/byte_buffer.h"

namespace schurvec::server {

// A bound on the memory that `bytes` take once parsed as a `type`, with the copy that a handler
// makes. It can be many times their length: an empty string is two bytes on the wire. Gives
// nothing if they are no message.
std::optional<size_t> ParsedBytes(grpc::ByteBuffer& bytes,
                                  const google::protobuf::Descriptor& type);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_MESSAGE_SIZE_H_
