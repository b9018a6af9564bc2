#ifndef SCHURVEC_SERVER_STORE_RECORD_H_
#define SCHURVEC_SERVER_STORE_RECORD_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/array.h"
#include "server/base/resources.h"
#include "server/store/file_system.h"

namespace schurvec::server {

// What one file of the store holds: a short summary, and arrays just as they are in memory.
// docs/store-format.md gives the bytes.
struct Record {
  std::string key;  // Where the file belongs, such as "embeddings/ID".
  std::string summary;
  std::vector<std::span<const std::byte>> arrays;  // Someone else owns them.
  // Whether earlier releases would misread it. If not, it is written in their version.
  bool is_new = false;
  uint64_t copied_version = 0;  // If not 0, that of the file whose summary and arrays these are.

  void operator()(const double& number) { (*this)(std::span(&number, 1)); }
  template <typename... Arrays>
  void operator()(const Arrays&... more) {
    (arrays.push_back(std::as_bytes(std::span(more))), ...);
  }

  uint64_t FileBytes() const;
  size_t ResidentBytes() const;
  absl::Status WriteTo(WritableFile& file) const;
};

// Reads a record's arrays in the order they were added. All damage is DATA_LOSS.
class RecordReader {
 public:
  // Reads and checks only the header, and the file's length. `file` must outlive the reader.
  static absl::StatusOr<RecordReader> Open(const ReadableFile& file, const std::string& key);

  uint64_t version() const { return version_; }
  size_t array_count() const { return sizes_.size(); }
  const std::string& summary() const { return summary_; }

  // Whatever follows the arrays is a log.
  uint64_t log_start() const { return log_start_; }
  const ReadableFile& file() const { return *file_; }

  // From now on, reads only the arrays of `range`.
  void Seek(const ArrayRange& range);

  // The memory that the arrays that are left will take.
  size_t ResidentBytes() const;

  // Arrays beyond the record's last are left empty, so a kind of record can gain more at its end.
  // After a failure, which status() tells, this does nothing.
  template <typename... Arrays>
  void operator()(Arrays&... arrays) {
    (Read(arrays), ...);
  }
  const absl::Status& status() const { return status_; }

 private:
  explicit RecordReader(const ReadableFile& file) : file_(&file) {}

  template <typename Array>
  void Read(Array& array) {
    if (!status_.ok() || next_ >= end_) return;
    array.resize(sizes_[next_] / sizeof(array[0]));
    status_ = ReadNext(std::as_writable_bytes(std::span(array)));
  }
  void Read(double& number) {
    std::vector<double> numbers;
    Read(numbers);
    if (!numbers.empty()) number = numbers.front();
  }
  absl::Status ReadNext(std::span<std::byte> bytes);

  const ReadableFile* file_;
  uint64_t version_ = 0;
  std::string summary_;
  std::vector<uint64_t> sizes_;
  std::vector<uint64_t> checksums_;
  size_t next_ = 0;
  size_t end_ = 0;
  uint64_t log_start_ = 0;
  uint64_t offset_ = 0;  // Of the next array.
  absl::Status status_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_RECORD_H_
