#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <optional>
#include <system_error>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "server/base/errors.h"
#include "server/store/file_system.h"

namespace schurvec::server {
namespace {

// From `errno`. Callers see these messages, so they name no path.
absl::Status SystemError(absl::string_view action) {
  const int error = errno;
  const std::string message = absl::StrCat(
      "cannot ", action, " in the data directory: ", std::generic_category().message(error));
  if (error == ENOENT) return absl::NotFoundError(message);
  if (error == ENOSPC || error == EDQUOT || error == EFBIG) return kDiskFull(message);
  return kStoreFailed(message);
}

absl::Status CheckSystemCall(int result, absl::string_view action) {
  return result == 0 ? absl::OkStatus() : SystemError(action);
}

class Descriptor {
 public:
  Descriptor(const std::string& path, int flags)
      : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  ~Descriptor() {
    if (is_open()) close(number_);
  }

  bool is_open() const { return number_ >= 0; }
  int number() const { return number_; }

 private:
  int number_;
};

bool IsFileAt(const struct stat& facts, const std::string& path) {
  struct stat other{};
  return stat(path.c_str(), &other) == 0 && other.st_dev == facts.st_dev &&
         other.st_ino == facts.st_ino;
}

FileEntry EntryOf(const char* name, const struct stat& facts) {
  return {name, static_cast<uint64_t>(facts.st_size),
          facts.st_mtim.tv_sec * 1'000'000'000 + facts.st_mtim.tv_nsec};
}

class PosixFileLock final : public FileLock {
 public:
  PosixFileLock(Descriptor file, std::string path)
      : file_(std::move(file)), path_(std::move(path)) {}
  ~PosixFileLock() override { unlink(path_.c_str()); }

 private:
  Descriptor file_;
  std::string path_;
};

class PosixWritableFile final : public WritableFile {
 public:
  explicit PosixWritableFile(Descriptor file) : file_(std::move(file)) {}

  absl::Status Append(std::span<const std::byte> bytes) override {
    while (!bytes.empty()) {
      const ssize_t count = TEMP_FAILURE_RETRY(write(file_.number(), bytes.data(), bytes.size()));
      if (count < 0) return SystemError("write a file");
      bytes = bytes.subspan(static_cast<size_t>(count));
    }
    return absl::OkStatus();
  }

  absl::Status Sync() override { return CheckSystemCall(fsync(file_.number()), "sync a file"); }

 private:
  Descriptor file_;
};

class PosixReadableFile final : public ReadableFile {
 public:
  PosixReadableFile(Descriptor file, const struct stat& facts)
      : file_(std::move(file)), facts_(facts) {}

  uint64_t size() const override { return static_cast<uint64_t>(facts_.st_size); }

  absl::Status Read(uint64_t offset, std::span<std::byte> bytes) const override {
    while (!bytes.empty()) {
      const ssize_t count = TEMP_FAILURE_RETRY(
          pread(file_.number(), bytes.data(), bytes.size(), static_cast<off_t>(offset)));
      if (count < 0) return SystemError("read a file");
      if (count == 0) return kDamagedFile("it ends early");
      bytes = bytes.subspan(static_cast<size_t>(count));
      offset += static_cast<uint64_t>(count);
    }
    return absl::OkStatus();
  }

  bool IsAt(const std::string& path) const override { return IsFileAt(facts_, path); }

 private:
  Descriptor file_;
  struct stat facts_;
};

class Posix final : public FileSystem {
 public:
  absl::Status CreateDirectory(const std::string& path) override {
    for (size_t end = 0; end != std::string::npos;) {
      const std::string parent = end == 0 ? "." : path.substr(0, end);
      end = path.find('/', end + 1);
      if (mkdir(path.substr(0, end).c_str(), 0777) == 0) {
        SCHURVEC_RETURN_IF_ERROR(SyncDirectory(parent));
      } else if (errno != EEXIST) {
        return SystemError("create a folder");
      }
    }
    return absl::OkStatus();
  }

  absl::Status SyncDirectory(const std::string& path) override {
    const Descriptor directory(path, O_RDONLY | O_DIRECTORY);
    return CheckSystemCall(directory.is_open() ? fsync(directory.number()) : -1, "sync a folder");
  }

  absl::StatusOr<std::vector<FileEntry>> List(const std::string& directory) override {
    DIR* const stream = opendir(directory.c_str());
    if (stream == nullptr) return SystemError("list a folder");
    const absl::Cleanup close_stream = [stream] { closedir(stream); };
    std::vector<FileEntry> files;
    while (const dirent* entry = readdir(stream)) {
      struct stat facts{};
      if (fstatat(dirfd(stream), entry->d_name, &facts, 0) != 0 || !S_ISREG(facts.st_mode))
        continue;
      files.push_back(EntryOf(entry->d_name, facts));
    }
    return files;
  }

  // The lock tells RemoveIfAbandoned() that the writer lives. The system lifts it if that dies.
  absl::StatusOr<std::unique_ptr<WritableFile>> Create(const std::string& path) override {
    while (true) {
      Descriptor file(path, O_WRONLY | O_CREAT | O_EXCL);
      if (!file.is_open()) return SystemError("create a file");
      flock(file.number(), LOCK_EX);
      const bool removed_before_lock = access(path.c_str(), F_OK) != 0 && errno == ENOENT;
      if (!removed_before_lock) return std::make_unique<PosixWritableFile>(std::move(file));
    }
  }

  absl::StatusOr<FileEntry> Describe(const std::string& path) override {
    struct stat facts{};
    if (stat(path.c_str(), &facts) != 0) return SystemError("look at a file");
    return EntryOf("", facts);
  }

  std::optional<DiskSpace> Space(const std::string& path) override {
    struct statvfs facts{};
    if (statvfs(path.c_str(), &facts) != 0 || facts.f_blocks == 0) return std::nullopt;
    return DiskSpace{facts.f_blocks * facts.f_frsize, facts.f_bavail * facts.f_frsize};
  }

  absl::StatusOr<std::unique_ptr<WritableFile>> OpenToAppend(const std::string& path) override {
    Descriptor file(path, O_WRONLY | O_APPEND);
    if (!file.is_open()) return SystemError("write a file");
    return std::make_unique<PosixWritableFile>(std::move(file));
  }

  absl::StatusOr<std::unique_ptr<ReadableFile>> Open(const std::string& path) override {
    Descriptor file(path, O_RDONLY);
    struct stat facts{};
    if (!file.is_open() || fstat(file.number(), &facts) != 0) return SystemError("open a file");
    return std::make_unique<PosixReadableFile>(std::move(file), facts);
  }

  absl::Status Rename(const std::string& from, const std::string& to) override {
    return CheckSystemCall(rename(from.c_str(), to.c_str()), "rename a file");
  }

  absl::Status Touch(const std::string& path) override {
    return CheckSystemCall(utimensat(AT_FDCWD, path.c_str(), nullptr, 0), "touch a file");
  }

  absl::Status Remove(const std::string& path) override {
    return CheckSystemCall(unlink(path.c_str()), "remove a file");
  }

  void RemoveIfAbandoned(const std::string& path) override {
    const Descriptor file(path, O_WRONLY);
    if (file.is_open() && flock(file.number(), LOCK_EX | LOCK_NB) == 0) unlink(path.c_str());
  }

  // A holder removes the file before it lets go, so a lock only counts if its file is still there.
  absl::StatusOr<std::unique_ptr<FileLock>> TryLock(const std::string& path) override {
    Descriptor file(path, O_WRONLY | O_CREAT);
    struct stat facts{};
    if (!file.is_open() || fstat(file.number(), &facts) != 0 ||
        flock(file.number(), LOCK_EX | LOCK_NB) != 0) {
      if (errno == EWOULDBLOCK || errno == ESTALE) return nullptr;
      return SystemError("lock a file");
    }
    if (!IsFileAt(facts, path)) return nullptr;
    return std::make_unique<PosixFileLock>(std::move(file), path);
  }
};

}  // namespace

FileSystem& PosixFileSystem() {
  static Posix posix;
  return posix;
}

}  // namespace schurvec::server
