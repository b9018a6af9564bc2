#include "server/store/update_log.h"

#include <xxhash.h>

#include <cstring>
#include <optional>
#include <span>

#include "absl/strings/string_view.h"
#include "core/base/status.h"
#include "server/base/errors.h"

namespace schurvec::server {
namespace {

struct FrameHeader {
  static FrameHeader Of(absl::string_view entry) {
    const uint64_t length = entry.size();
    return {length, XXH3_64bits(&length, sizeof(length)), XXH3_64bits(entry.data(), entry.size())};
  }

  uint64_t length;
  uint64_t length_checksum;
  uint64_t checksum;
};

// The entry of the sound frame that `bytes` start with, if any.
std::optional<absl::string_view> FirstEntry(absl::string_view bytes) {
  FrameHeader header{};
  if (bytes.size() < sizeof(header)) return std::nullopt;
  std::memcpy(&header, bytes.data(), sizeof(header));
  if (header.length > bytes.size() - sizeof(header) ||
      header.length_checksum != XXH3_64bits(&header.length, sizeof(header.length))) {
    return std::nullopt;
  }
  const absl::string_view entry = bytes.substr(sizeof(header), header.length);
  if (FrameHeader::Of(entry).checksum != header.checksum) return std::nullopt;
  return entry;
}

}  // namespace

std::string Framed(const std::string& entry) {
  const FrameHeader header = FrameHeader::Of(entry);
  return std::string(reinterpret_cast<const char*>(&header), sizeof(header)) + entry;
}

absl::StatusOr<std::vector<std::string>> ReadLog(const ReadableFile& file, uint64_t& offset) {
  std::string bytes(file.size() - offset, '\0');
  SCHURVEC_RETURN_IF_ERROR(file.Read(offset, std::as_writable_bytes(std::span(bytes))));
  std::vector<std::string> entries;
  absl::string_view rest = bytes;
  while (const std::optional<absl::string_view> entry = FirstEntry(rest)) {
    entries.emplace_back(*entry);
    rest.remove_prefix(sizeof(FrameHeader) + entry->size());
  }
  offset = file.size() - rest.size();
  for (; !rest.empty(); rest.remove_prefix(1)) {
    if (FirstEntry(rest)) return kDamagedFile("an update in its log fails the checksum");
  }
  return entries;
}

}  // namespace schurvec::server
