#include "server/rpc/message_size.h"

#include <cstdint>
#include <optional>

#include "google/protobuf/io/coded_stream.h"
#include "grpcpp/support/proto_buffer_reader.h"

namespace schurvec::server {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::io::CodedInputStream;

// What a value takes beyond twice its length: its object, the allocator's share, and its places in
// arrays that grow by doubling.
constexpr size_t kNumberBytes = 48;
constexpr size_t kStringBytes = 96;
constexpr size_t kMessageBytes = 384;

// The low bits of a tag, from protobuf's encoding.
enum WireType : uint8_t { kVarint = 0, kFixed64 = 1, kLengthDelimited = 2, kFixed32 = 5 };

bool SkipNumber(CodedInputStream& input, uint32_t wire_type) {
  if (uint64_t value = 0; wire_type == kVarint) return input.ReadVarint64(&value);
  return (wire_type == kFixed64 && input.Skip(8)) || (wire_type == kFixed32 && input.Skip(4));
}

// Of the fields up to the input's limit, or nothing if they are not sound. No request holds its own
// type, so the recursion is shallow; and none packs varints, so packed numbers keep their size.
std::optional<size_t> BytesOfFields(CodedInputStream& input, const Descriptor& type) {
  size_t bytes = 0;
  uint32_t known_tag = 0;
  const Descriptor* inner_type = nullptr;
  while (const uint32_t tag = input.ReadTag()) {
    if ((tag & 7) != kLengthDelimited) {
      if (!SkipNumber(input, tag & 7)) return std::nullopt;
      bytes += kNumberBytes;
      continue;
    }
    if (tag != known_tag) {
      const FieldDescriptor* field = type.FindFieldByNumber(static_cast<int>(tag >> 3));
      inner_type = field == nullptr ? nullptr : field->message_type();
      known_tag = tag;
    }
    int length = 0;
    if (!input.ReadVarintSizeAsInt(&length)) return std::nullopt;
    if (inner_type == nullptr) {
      if (!input.Skip(length)) return std::nullopt;
      bytes += kStringBytes + 2 * static_cast<size_t>(length);
      continue;
    }
    const CodedInputStream::Limit outer = input.PushLimit(length);
    const std::optional<size_t> inner = BytesOfFields(input, *inner_type);
    if (!inner) return std::nullopt;
    input.PopLimit(outer);
    bytes += kMessageBytes + *inner;
  }
  return input.ConsumedEntireMessage() ? std::optional(bytes) : std::nullopt;
}

}  // namespace

std::optional<size_t> ParsedBytes(grpc::ByteBuffer& bytes, const Descriptor& type) {
  grpc::ProtoBufferReader reader(&bytes);
  CodedInputStream input(&reader);
  return BytesOfFields(input, type);
}

}  // namespace schurvec::server
