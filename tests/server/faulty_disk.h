#ifndef SCHURVEC_TESTS_SERVER_FAULTY_DISK_H_
#define SCHURVEC_TESTS_SERVER_FAULTY_DISK_H_

#include <algorithm>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/base/status.h"
#include "server/base/errors.h"
#include "server/store/file_system.h"

namespace schurvec::server {

// A disk in memory that can fill up, fail and lose power. Change its settings only while no other
// thread is using it.
class FaultyDisk final : public FileSystem {
 public:
  static constexpr size_t kUnlimited = std::numeric_limits<size_t>::max();

  size_t capacity = kUnlimited;
  bool tells_capacity = false;  // Otherwise it is a quota, which only a failed write reveals.
  size_t changes_until_failure = kUnlimited;  // Every change after that many fails.
  bool file_syncs_fail = false;
  bool directory_syncs_fail = false;

  // Loses what was written since each file's last sync. A real disk may or may not have kept the
  // changes of names since their directory's last sync.
  void LosePower(bool keep_names) {
    if (!keep_names) files_ = synced_names_;
    synced_names_ = files_;
    for (const auto& [path, file] : files_) file->bytes.resize(file->synced_size);
    changes_until_failure = kUnlimited;
  }

  std::vector<std::byte>& Bytes(const std::string& path) { return files_.at(path)->bytes; }

  absl::Status CreateDirectory(const std::string& /*path*/) override { return absl::OkStatus(); }

  absl::Status SyncDirectory(const std::string& path) override {
    const std::lock_guard lock(mutex_);
    SCHURVEC_RETURN_IF_ERROR(Change(directory_syncs_fail));
    std::erase_if(synced_names_, [&](const auto& name) { return name.first.starts_with(path); });
    for (const auto& name : files_) {
      if (name.first.starts_with(path)) synced_names_.insert(name);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<FileEntry>> List(const std::string& directory) override {
    const std::lock_guard lock(mutex_);
    std::vector<FileEntry> entries;
    for (const auto& [path, file] : files_) {
      if (!path.starts_with(directory)) continue;
      entries.push_back({path.substr(directory.size() + 1), file->bytes.size(), file->touched});
    }
    return entries;
  }

  absl::StatusOr<std::unique_ptr<WritableFile>> Create(const std::string& path) override {
    const std::lock_guard lock(mutex_);
    SCHURVEC_RETURN_IF_ERROR(Change());
    files_[path] = std::make_shared<File>(File{.touched = ++clock_, .is_being_written = true});
    return std::make_unique<Writer>(*this, files_[path]);
  }

  // A directory's time changes with any file.
  absl::StatusOr<FileEntry> Describe(const std::string& path) override {
    const std::lock_guard lock(mutex_);
    if (files_.contains(path))
      return FileEntry{"", files_[path]->bytes.size(), files_[path]->touched};
    if (std::ranges::count(path, '/') > 1) return absl::NotFoundError(path);
    return FileEntry{"", 0, ++clock_};
  }

  std::optional<DiskSpace> Space(const std::string& /*path*/) override {
    const std::lock_guard lock(mutex_);
    return tells_capacity ? std::optional(DiskSpace{capacity, Room()}) : std::nullopt;
  }

  absl::StatusOr<std::unique_ptr<WritableFile>> OpenToAppend(const std::string& path) override {
    const std::lock_guard lock(mutex_);
    if (!files_.contains(path)) return absl::NotFoundError(path);
    return std::make_unique<Writer>(*this, files_[path]);
  }

  absl::StatusOr<std::unique_ptr<ReadableFile>> Open(const std::string& path) override {
    const std::lock_guard lock(mutex_);
    if (!files_.contains(path)) return absl::NotFoundError(path);
    return std::make_unique<Reader>(*this, files_[path]);
  }

  absl::Status Rename(const std::string& from, const std::string& to) override {
    const std::lock_guard lock(mutex_);
    SCHURVEC_RETURN_IF_ERROR(Change());
    if (!files_.contains(from)) return absl::NotFoundError(from);
    files_[to] = files_.extract(from).mapped();
    return absl::OkStatus();
  }

  absl::Status Touch(const std::string& path) override {
    const std::lock_guard lock(mutex_);
    if (!files_.contains(path)) return absl::NotFoundError(path);
    files_[path]->touched = ++clock_;
    return absl::OkStatus();
  }

  absl::Status Remove(const std::string& path) override {
    const std::lock_guard lock(mutex_);
    SCHURVEC_RETURN_IF_ERROR(Change());
    return files_.erase(path) > 0 ? absl::OkStatus() : absl::NotFoundError(path);
  }

  void RemoveIfAbandoned(const std::string& path) override {
    const std::lock_guard lock(mutex_);
    if (files_.contains(path) && !files_[path]->is_being_written) files_.erase(path);
  }

  absl::StatusOr<std::unique_ptr<FileLock>> TryLock(const std::string& path) override {
    const std::lock_guard lock(mutex_);
    if (capacity == 0) return kDiskFull("no space");
    if (!locked_.insert(path).second) return nullptr;
    return std::make_unique<Lock>(*this, path);
  }

 private:
  size_t Room() const {
    size_t room = capacity;
    for (const auto& [path, file] : files_) room -= std::min(room, file->bytes.size());
    return room;
  }

  struct Lock final : FileLock {
    Lock(FaultyDisk& owner, std::string place) : disk(owner), path(std::move(place)) {}
    ~Lock() override {
      const std::lock_guard lock(disk.mutex_);
      disk.locked_.erase(path);
    }

    FaultyDisk& disk;
    std::string path;
  };

  struct File {
    std::vector<std::byte> bytes = {};
    size_t synced_size = 0;
    int64_t touched = 0;
    bool is_being_written = false;
  };

  struct Writer final : WritableFile {
    Writer(FaultyDisk& owner, std::shared_ptr<File> target)
        : disk(owner), file(std::move(target)) {}
    ~Writer() override {
      const std::lock_guard lock(disk.mutex_);
      file->is_being_written = false;
    }

    absl::Status Append(std::span<const std::byte> bytes) override {
      const std::lock_guard lock(disk.mutex_);
      SCHURVEC_RETURN_IF_ERROR(disk.Change());
      const size_t room = disk.Room();
      const auto fitting = bytes.first(std::min(room, bytes.size()));
      file->bytes.insert(file->bytes.end(), fitting.begin(), fitting.end());
      return bytes.size() <= room ? absl::OkStatus() : kDiskFull("no space");
    }

    absl::Status Sync() override {
      const std::lock_guard lock(disk.mutex_);
      SCHURVEC_RETURN_IF_ERROR(disk.Change(disk.file_syncs_fail));
      file->synced_size = file->bytes.size();
      return absl::OkStatus();
    }

    FaultyDisk& disk;
    std::shared_ptr<File> file;
  };

  struct Reader final : ReadableFile {
    Reader(FaultyDisk& owner, std::shared_ptr<File> source)
        : disk(owner), file(std::move(source)), size_at_open(file->bytes.size()) {}

    uint64_t size() const override { return size_at_open; }

    absl::Status Read(uint64_t offset, std::span<std::byte> bytes) const override {
      const std::lock_guard lock(disk.mutex_);
      if (offset + bytes.size() > size()) return kDamagedFile("it ends early");
      std::ranges::copy(std::span(file->bytes).subspan(offset, bytes.size()), bytes.begin());
      return absl::OkStatus();
    }

    bool IsAt(const std::string& path) const override {
      const std::lock_guard lock(disk.mutex_);
      return disk.files_.contains(path) && disk.files_[path] == file;
    }

    FaultyDisk& disk;
    std::shared_ptr<File> file;
    size_t size_at_open;
  };

  absl::Status Change(bool fails = false) {
    if (fails || changes_until_failure == 0) return kStoreFailed("the disk failed");
    --changes_until_failure;
    return absl::OkStatus();
  }

  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<File>> files_;
  std::map<std::string, std::shared_ptr<File>> synced_names_;
  std::set<std::string> locked_;
  int64_t clock_ = 0;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_TESTS_SERVER_FAULTY_DISK_H_
