#include "core/io/bytes/input.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/limits.h"
#include "core/io/parquet.h"
#include "core/io/paths.h"

namespace schurvec {
namespace {

class FileSource : public ByteSource {
 public:
  FileSource(int descriptor, Origin& origin) : descriptor_(descriptor), origin_(origin) {
    fstat(descriptor, &opened_);
  }
  ~FileSource() override { close(descriptor_); }

  absl::StatusOr<size_t> ReadSome(std::span<char> buffer) override {
    ssize_t count = 0;
    while ((count = read(descriptor_, buffer.data(), buffer.size())) < 0) {
      if (errno == EAGAIN) {  // Whoever made the pipe left it non-blocking.
        pollfd waiting = {.fd = descriptor_, .events = POLLIN};
        poll(&waiting, 1, -1);
      } else if (errno != EINTR) {
        return absl::DataLossError(absl::StrCat(origin_.name, ": cannot read: ", ErrnoText()));
      }
    }
    if (count == 0 && HasChanged())
      return origin_.Error("the file changed while it was being read; try again once it is whole");
    origin_.bytes_read += count;
    if (origin_.on_progress) origin_.on_progress(origin_.bytes_read, origin_.size);
    return count;
  }

  const struct stat& opened() const { return opened_; }

 private:
  // What was read would then be a part of the file, or a mix of two. Files of the kernel have no
  // size.
  bool HasChanged() const {
    struct stat now = {};
    if (!S_ISREG(opened_.st_mode) || opened_.st_size == 0 || fstat(descriptor_, &now) != 0)
      return false;
    return now.st_size != opened_.st_size || now.st_mtim.tv_sec != opened_.st_mtim.tv_sec ||
           now.st_mtim.tv_nsec != opened_.st_mtim.tv_nsec;
  }

  int descriptor_;
  struct stat opened_ = {};
  Origin& origin_;
};

class MemorySource : public ByteSource {
 public:
  explicit MemorySource(std::string bytes) : bytes_(std::move(bytes)) {}

  absl::StatusOr<size_t> ReadSome(std::span<char> buffer) override {
    const size_t count = bytes_.copy(buffer.data(), buffer.size(), next_);
    next_ += count;
    return count;
  }

 private:
  std::string bytes_;
  size_t next_ = 0;
};

}  // namespace

std::string Origin::Place(uint64_t line) const {
  return locate ? locate(line) : absl::StrCat(name, ":", line);
}

void Origin::Note(absl::string_view message) const {
  if (on_note) on_note(absl::StrCat(name, ": ", message));
}

void Origin::Warn(absl::string_view message) const {
  const NoteSink& sink = on_warning ? on_warning : on_note;
  if (sink && !message.empty()) sink(absl::StrCat(name, ": ", message));
}

void Origin::Warn(uint64_t line, absl::string_view message) const {
  Origin{.name = Place(line), .on_note = on_note, .on_warning = on_warning}.Warn(message);
}

absl::Status Origin::Error(absl::string_view message) const {
  return At(name, InvalidFileError(message));
}

absl::Status Origin::Error(uint64_t line, absl::string_view message) const {
  return AtLine(line, InvalidFileError(message));
}

absl::Status Origin::AtLine(uint64_t line, const absl::Status& status) const {
  return status.ok() ? status : At(Place(line), status);
}

absl::Status Origin::CheckUnpackedSize(uint64_t bytes) const {
  if (bytes <= kFreeUnpackedBytes + kMaxExpansion * bytes_read) return absl::OkStatus();
  return Error(absl::StrCat("the first ", CountOf(bytes_read, "byte"), " unpack to ",
                            FormatBytes(static_cast<double>(bytes)), ", past the limit of ",
                            FormatBytes(kFreeUnpackedBytes), " plus ", kMaxExpansion,
                            " times their size; if that is right, decompress the file first"));
}

absl::StatusOr<Input> Input::Open(const std::string& path) {
  if (IsParquet(path)) return OpenParquetAsCsv(path);
  const bool standard = path == "-";
  auto origin = std::make_shared<Origin>();
  origin->name = standard ? "standard input" : PrintablePath(path);
  const int descriptor =
      standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return origin->Error(absl::StrCat("cannot open the file: ", ErrnoText()));
  auto source = std::make_unique<FileSource>(descriptor, *origin);

  const struct stat& file = source->opened();
  if (S_ISDIR(file.st_mode)) return origin->Error("is a directory, not a file");
  if (S_ISREG(file.st_mode)) origin->size = file.st_size;
  return Input(std::move(origin), path, std::move(source));
}

Input Input::FromBytes(const std::string& file_name, std::string bytes) {
  auto origin = std::make_shared<Origin>(
      Origin{.name = PrintablePath(file_name), .size = bytes.size(), .bytes_read = bytes.size()});
  return {std::move(origin), file_name, std::make_unique<MemorySource>(std::move(bytes))};
}

absl::StatusOr<size_t> Input::ReadFromSource(std::span<char> buffer) {
  size_t filled = 0;
  while (source_ != nullptr && filled < buffer.size()) {
    SCHURVEC_ASSIGN_OR_RETURN(const size_t count, source_->ReadSome(buffer.subspan(filled)));
    if (count == 0) source_.reset();
    filled += count;
    source_bytes_ += count;
    SCHURVEC_RETURN_IF_ERROR(origin_->CheckUnpackedSize(source_bytes_));
  }
  return filled;
}

absl::StatusOr<absl::string_view> Input::Peek(size_t count) {
  if (source_ != nullptr && peeked_.size() - next_ < count) {
    peeked_.erase(0, std::exchange(next_, 0));
    const size_t kept = peeked_.size();
    peeked_.resize(2 * count);  // So that small steps do not each move the rest.
    SCHURVEC_ASSIGN_OR_RETURN(const size_t added, ReadFromSource(std::span(peeked_).subspan(kept)));
    peeked_.resize(kept + added);
  }
  return absl::string_view(peeked_).substr(next_);
}

absl::StatusOr<size_t> Input::Read(std::span<char> buffer) {
  const size_t copied = peeked_.copy(buffer.data(), buffer.size(), next_);
  next_ += copied;
  SCHURVEC_ASSIGN_OR_RETURN(const size_t added, ReadFromSource(buffer.subspan(copied)));
  return copied + added;
}

absl::StatusOr<std::string> Input::ReadAll() {
  std::string bytes = peeked_.substr(std::exchange(next_, peeked_.size()));
  while (source_ != nullptr) {
    const size_t kept = bytes.size();
    bytes.resize(kept + std::clamp<size_t>(kept, 1 << 12, 1 << 20));
    SCHURVEC_ASSIGN_OR_RETURN(const size_t added, ReadFromSource(std::span(bytes).subspan(kept)));
    bytes.resize(kept + added);
  }
  return bytes;
}

}  // namespace schurvec
