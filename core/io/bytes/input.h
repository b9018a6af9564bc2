#ifndef SCHURVEC_CORE_IO_BYTES_INPUT_H_
#define SCHURVEC_CORE_IO_BYTES_INPUT_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/io/read_options.h"

namespace schurvec {

// The file that the user named, which every layer that unpacks or parses it reports on.
struct Origin {
  std::string name;   // Fit for a message.
  uint64_t size = 0;  // 0 if unknown.
  uint64_t bytes_read = 0;
  NoteSink on_note = nullptr;
  std::function<void(uint64_t bytes_read, uint64_t total)> on_progress = nullptr;
  NoteSink on_warning = nullptr;

  // If the text comes from several files: the one that holds a line, and its number there.
  std::function<std::string(uint64_t line)> locate = nullptr;

  bool has_header = false;  // Whether it is known to be a table whose first row names the columns.
  bool verbatim = false;    // Whether it was never text, so that no name in it is escaped.

  // "edges.csv:12"
  std::string Place(uint64_t line) const;

  void Note(absl::string_view message) const;
  void Warn(absl::string_view message) const;  // Unless it is empty.
  void Warn(uint64_t line, absl::string_view message) const;
  absl::Status Error(absl::string_view message) const;
  absl::Status Error(uint64_t line, absl::string_view message) const;
  absl::Status AtLine(uint64_t line, const absl::Status& status) const;

  // Refuses a file that has unpacked to `bytes`, if that is too much for what was read of it.
  absl::Status CheckUnpackedSize(uint64_t bytes) const;
};

class ByteSource {
 public:
  ByteSource() = default;
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  // Fills some of `buffer`, which is not empty, and returns how much. 0 means the end.
  virtual absl::StatusOr<size_t> ReadSome(std::span<char> buffer) = 0;
};

// A stream of bytes that can be looked into. It never seeks, so a pipe is as good as a file.
class Input {
 public:
  Input(std::shared_ptr<Origin> origin, std::string file_name, std::unique_ptr<ByteSource> source)
      : origin_(std::move(origin)), file_name_(std::move(file_name)), source_(std::move(source)) {}

  // "-" is standard input. Parquet comes as CSV.
  static absl::StatusOr<Input> Open(const std::string& path);

  // As if a file called `file_name` held `bytes`.
  static Input FromBytes(const std::string& file_name, std::string bytes);

  // What a `Filter`, which is a ByteSource made from an Input and `arguments`, turns this into.
  template <typename Filter, typename... Arguments>
  Input Through(std::string file_name, const Arguments&... arguments) && {
    std::shared_ptr<Origin> origin = origin_;
    return {std::move(origin), std::move(file_name),
            std::make_unique<Filter>(std::move(*this), arguments...)};
  }

  Origin& origin() const { return *origin_; }
  const std::shared_ptr<Origin>& shared_origin() const { return origin_; }

  // What these bytes would be called on their own: "a.csv" for those inside "a.csv.gz".
  const std::string& file_name() const { return file_name_; }

  // At least the next `count` bytes, or all that are left. Valid until the next Peek().
  absl::StatusOr<absl::string_view> Peek(size_t count);

  // Passes over bytes that Peek() has shown.
  void Skip(size_t count) { next_ += count; }

  // Fills `buffer`, unless the end comes first, and returns how much it filled.
  absl::StatusOr<size_t> Read(std::span<char> buffer);

  absl::StatusOr<std::string> ReadAll();

 private:
  absl::StatusOr<size_t> ReadFromSource(std::span<char> buffer);

  std::shared_ptr<Origin> origin_;
  std::string file_name_;
  std::unique_ptr<ByteSource> source_;  // Null once it has ended.
  uint64_t source_bytes_ = 0;
  std::string peeked_;
  size_t next_ = 0;  // In `peeked_`.
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_INPUT_H_
