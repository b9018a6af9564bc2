#ifndef SCHURVEC_SERVER_STORE_FILE_SYSTEM_H_
#define SCHURVEC_SERVER_STORE_FILE_SYSTEM_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace schurvec::server {

// Everything that the store asks of the disk, so that tests can make any of it fail. A missing
// file is NOT_FOUND, a full disk RESOURCE_EXHAUSTED, and any other failure UNAVAILABLE.

class WritableFile {
 public:
  virtual ~WritableFile() = default;
  virtual absl::Status Append(std::span<const std::byte> bytes) = 0;

  // Makes the content survive a loss of power. The file's name needs SyncDirectory().
  virtual absl::Status Sync() = 0;
};

// Stays the same file when its name is removed or given to another.
class ReadableFile {
 public:
  virtual ~ReadableFile() = default;
  virtual uint64_t size() const = 0;

  // Fills all of `bytes`, or fails with DATA_LOSS if the file ends first.
  virtual absl::Status Read(uint64_t offset, std::span<std::byte> bytes) const = 0;

  virtual bool IsAt(const std::string& path) const = 0;
};

// Held until it is destroyed or its process dies.
class FileLock {
 public:
  virtual ~FileLock() = default;
};

struct FileEntry {
  std::string name;
  uint64_t size = 0;
  int64_t touch_nanos = 0;  // When it was last written or touched.
};

struct DiskSpace {
  uint64_t size;
  uint64_t free;
};

// Thread-safe.
class FileSystem {
 public:
  virtual ~FileSystem() = default;

  // With its parents, unless it exists.
  virtual absl::Status CreateDirectory(const std::string& path) = 0;
  virtual absl::Status SyncDirectory(const std::string& path) = 0;

  // The regular files, in no order.
  virtual absl::StatusOr<std::vector<FileEntry>> List(const std::string& directory) = 0;

  virtual absl::StatusOr<std::unique_ptr<WritableFile>> Create(const std::string& path) = 0;
  // Of a file or a directory. The name is left empty.
  virtual absl::StatusOr<FileEntry> Describe(const std::string& path) = 0;
  // Of the disk that holds it, if that can be told.
  virtual std::optional<DiskSpace> Space(const std::string& path) = 0;
  virtual absl::StatusOr<std::unique_ptr<WritableFile>> OpenToAppend(const std::string& path) = 0;
  virtual absl::StatusOr<std::unique_ptr<ReadableFile>> Open(const std::string& path) = 0;

  // Replaces `to` atomically.
  virtual absl::Status Rename(const std::string& from, const std::string& to) = 0;
  virtual absl::Status Touch(const std::string& path) = 0;
  virtual absl::Status Remove(const std::string& path) = 0;

  // Removes the file unless some process still has its WritableFile.
  virtual void RemoveIfAbandoned(const std::string& path) = 0;

  // Gives null if any thread of any process holds the lock at `path`.
  virtual absl::StatusOr<std::unique_ptr<FileLock>> TryLock(const std::string& path) = 0;
};

FileSystem& PosixFileSystem();

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_FILE_SYSTEM_H_
