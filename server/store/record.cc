#include "server/store/record.h"

#include <xxhash.h>

#include <algorithm>
#include <numeric>

#include "core/base/array.h"
#include "core/base/status.h"
#include "server/base/errors.h"
#include "server/store/fields.h"

namespace schurvec::server {
namespace {

constexpr uint64_t kMagic = 0x4345565255484353;  // "SCHURVEC"
constexpr uint64_t kFormatVersion = 3;
constexpr uint64_t kPlainVersion = 2;

// A header is the magic, the version, the body's length, the body and a checksum of all those.
// Only the body may differ between versions, so that a newer file is never taken for a damaged one.
constexpr size_t kWordBytes = 8;
constexpr size_t kPreambleBytes = 3 * kWordBytes;
constexpr size_t kMaxBodyBytes = size_t{1} << 20;

// The structs around the arrays, and their entry in the cache.
constexpr size_t kBookkeepingBytes = 2048;

uint64_t ChecksumOf(std::span<const std::byte> bytes) {
  return XXH3_64bits(bytes.data(), bytes.size());
}

std::span<const std::byte> TextBytes(absl::string_view text) {
  return std::as_bytes(std::span(text.data(), text.size()));
}

std::vector<uint64_t> SizesOf(const Record& record) {
  std::vector<uint64_t> sizes;
  sizes.reserve(record.arrays.size());
  for (const auto array : record.arrays) sizes.push_back(array.size());
  return sizes;
}

size_t ResidentBytesOf(std::span<const uint64_t> sizes) {
  return std::transform_reduce(sizes.begin(), sizes.end(), kBookkeepingBytes, std::plus(),
                               ResidentArrayBytes);
}

// The inverses of FieldReader.
std::string Packed(uint64_t word) { return {reinterpret_cast<const char*>(&word), kWordBytes}; }
std::string Packed(const std::string& text) { return Packed(text.size()) + text; }
std::string Packed(const std::vector<uint64_t>& words) {
  std::string bytes = Packed(words.size());
  for (const uint64_t word : words) bytes += Packed(word);
  return bytes;
}

std::string HeaderOf(const Record& record, const std::vector<uint64_t>& checksums) {
  const std::string body =
      Packed(record.key) + Packed(record.summary) + Packed(SizesOf(record)) + Packed(checksums);
  const uint64_t own_version = record.is_new ? kFormatVersion : kPlainVersion;
  const uint64_t version = record.copied_version > 0 ? record.copied_version : own_version;
  const std::string header = Packed(kMagic) + Packed(version) + Packed(body);
  return header + Packed(ChecksumOf(TextBytes(header)));
}

absl::StatusOr<std::string> ReadStart(const ReadableFile& file, size_t count) {
  std::string bytes(count, '\0');
  SCHURVEC_RETURN_IF_ERROR(file.Read(0, std::as_writable_bytes(std::span(bytes))));
  return bytes;
}

absl::StatusOr<std::string> ReadHeaderBody(const ReadableFile& file, uint64_t& version) {
  uint64_t magic = 0;
  uint64_t body_bytes = 0;
  SCHURVEC_ASSIGN_OR_RETURN(const std::string preamble, ReadStart(file, kPreambleBytes));
  FieldReader{preamble}(magic, version, body_bytes);
  if (magic != kMagic || body_bytes > kMaxBodyBytes) return kDamagedFile("it has no header");

  const size_t checked_bytes = kPreambleBytes + body_bytes;
  SCHURVEC_ASSIGN_OR_RETURN(const std::string header, ReadStart(file, checked_bytes + kWordBytes));
  std::string body;
  uint64_t checksum = 0;
  FieldReader{header}(magic, version, body, checksum);
  if (checksum != ChecksumOf(TextBytes(header).first(checked_bytes))) {
    return kDamagedFile("its header fails the checksum");
  }
  if (version <= kFormatVersion) return body;
  return kNewerFormat("the stored file has format version ", version,
                      " and this server reads version ", kFormatVersion, "; upgrade the server");
}

}  // namespace

uint64_t Record::FileBytes() const {
  const std::vector<uint64_t> sizes = SizesOf(*this);
  return std::reduce(sizes.begin(), sizes.end(), uint64_t{HeaderOf(*this, sizes).size()});
}

size_t Record::ResidentBytes() const { return ResidentBytesOf(SizesOf(*this)); }

absl::Status Record::WriteTo(WritableFile& file) const {
  std::vector<uint64_t> checksums;
  checksums.reserve(arrays.size());
  for (const auto array : arrays) checksums.push_back(ChecksumOf(array));
  SCHURVEC_RETURN_IF_ERROR(file.Append(TextBytes(HeaderOf(*this, checksums))));
  for (const auto array : arrays) SCHURVEC_RETURN_IF_ERROR(file.Append(array));
  return absl::OkStatus();
}

absl::StatusOr<RecordReader> RecordReader::Open(const ReadableFile& file, const std::string& key) {
  RecordReader reader(file);
  SCHURVEC_ASSIGN_OR_RETURN(const std::string body, ReadHeaderBody(file, reader.version_));
  std::string written_key;
  FieldReader fields(body);
  fields(written_key, reader.summary_, reader.sizes_, reader.checksums_);
  if (!fields.ok() || reader.sizes_.size() != reader.checksums_.size()) {
    return kDamagedFile("its header is incomplete");
  }
  if (written_key != key) return kDamagedFile("it was written under another name");

  reader.offset_ = kPreambleBytes + body.size() + kWordBytes;
  const uint64_t expected = std::reduce(reader.sizes_.begin(), reader.sizes_.end(), reader.offset_);
  reader.end_ = reader.sizes_.size();
  reader.log_start_ = expected;
  const bool may_have_log = reader.version_ > kPlainVersion;
  if (file.size() == expected || (may_have_log && file.size() > expected)) return reader;
  return kDamagedFile("it has ", file.size(), " bytes instead of ", expected);
}

void RecordReader::Seek(const ArrayRange& range) {
  next_ = std::min<size_t>(range.first, sizes_.size());
  end_ = std::min<size_t>(range.first + range.count, sizes_.size());
  offset_ = log_start_ - std::reduce(sizes_.begin() + static_cast<ptrdiff_t>(next_), sizes_.end());
}

size_t RecordReader::ResidentBytes() const {
  return ResidentBytesOf(std::span(sizes_).first(end_).subspan(next_));
}

absl::Status RecordReader::ReadNext(std::span<std::byte> bytes) {
  if (sizes_[next_] != bytes.size()) return kDamagedFile("an array ends within an element");
  SCHURVEC_RETURN_IF_ERROR(file_->Read(offset_, bytes));
  offset_ += bytes.size();
  if (ChecksumOf(bytes) == checksums_[next_++]) return absl::OkStatus();
  return kDamagedFile("its data fails the checksum");
}

}  // namespace schurvec::server
