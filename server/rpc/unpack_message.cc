#include "server/rpc/unpack_message.h"

#include <zlib.h>

#include <array>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "grpc/byte_buffer.h"

// The friend that gRPC leaves for others to define. Nothing public tells whether bytes are packed.
class grpc::internal::GrpcByteBufferPeer {
 public:
  static bool IsCompressed(ByteBuffer& bytes) {
    return bytes.Valid() && bytes.c_buffer()->data.raw.compression != GRPC_COMPRESS_NONE;
  }
};

namespace schurvec::server {

bool UnpackMessage(grpc::ByteBuffer& bytes, size_t limit) {
  if (!grpc::internal::GrpcByteBufferPeer::IsCompressed(bytes)) return true;
  constexpr int kGzipOrDeflate = MAX_WBITS + 32;
  std::vector<grpc::Slice> packed;
  z_stream stream{};
  if (!bytes.Dump(&packed).ok() || inflateInit2(&stream, kGzipOrDeflate) != Z_OK) return false;
  const absl::Cleanup end = [&] { inflateEnd(&stream); };

  std::vector<grpc::Slice> unpacked;
  std::array<Bytef, 32 << 10> piece;
  auto next = packed.begin();
  for (int result = Z_OK; result != Z_STREAM_END && stream.total_out <= limit;) {
    for (; stream.avail_in == 0 && next != packed.end(); ++next) {
      stream.next_in = const_cast<Bytef*>(next->begin());
      stream.avail_in = static_cast<uInt>(next->size());
    }
    stream.next_out = piece.data();
    stream.avail_out = piece.size();
    result = inflate(&stream, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END) return false;
    unpacked.emplace_back(piece.data(), piece.size() - stream.avail_out);
  }
  grpc::ByteBuffer(unpacked.data(), unpacked.size()).Swap(&bytes);
  return true;
}

}  // namespace schurvec::server
