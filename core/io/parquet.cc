#include "core/io/parquet.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/io/paths.h"

namespace schurvec {
namespace {

// The converter holds Parquet to the limit on unpacking, before it spends memory on a batch.
constexpr uint64_t kUnknownPackedBytes = uint64_t{1} << 48;

bool IsParquetFile(const std::filesystem::path& path) {
  constexpr absl::string_view kStart = "PAR1\x15";  // The magic, and the first field of a header.
  std::array<char, kStart.size()> start = {};
  std::ifstream(path, std::ios::binary).read(start.data(), start.size());
  return std::ranges::equal(start, kStart);
}

}  // namespace

bool IsParquet(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (path == "-") return false;
  if (fs::is_regular_file(path, error)) return IsParquetFile(path);
  for (fs::recursive_directory_iterator entry(path, error); entry != end(entry);
       entry.increment(error)) {
    const char first = entry->path().filename().native()[0];
    if (first == '.' || first == '_') {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(error)) {
      return IsParquetFile(entry->path());
    }
  }
  return false;
}

// It is among the pairs of texts near the end of the footer, where Thrift puts the byte 0x18 and a
// length before each. That spares a second run of the converter.
std::string FrameIdInParquet(const std::string& path) {
  constexpr std::string_view kKey = "\x18\x11schurvec.frame_id\x18\x20";
  constexpr std::streamoff kMostBytes = 64 << 10;
  if (!IsParquet(path)) return "";
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  std::string tail(std::clamp<std::streamoff>(file.tellg(), 0, kMostBytes), '\0');
  file.seekg(-std::ssize(tail), std::ios::end).read(tail.data(), std::ssize(tail));
  const size_t key = tail.rfind(kKey);
  return key == std::string::npos ? "" : tail.substr(key + kKey.size(), kKey.back());
}

absl::StatusOr<Input> OpenParquetAsCsv(const std::string& path) {
  auto origin = std::make_shared<Origin>(
      Origin{.name = PrintablePath(path), .has_header = true, .verbatim = true});
  SCHURVEC_ASSIGN_OR_RETURN(auto converter, ConvertFromParquet(path, *origin));
  origin->bytes_read = kUnknownPackedBytes;
  origin->locate = [name = origin->name](uint64_t line) {
    return line < 2 ? name : absl::StrCat(name, ", row ", line - 2);
  };
  return Input(std::move(origin), "table.csv", std::move(converter));
}

}  // namespace schurvec
