#include "server/store/store.h"

#include <algorithm>
#include <chrono>
#include <random>
#include <set>
#include <thread>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/base/digest.h"
#include "core/base/text.h"
#include "server/base/errors.h"
#include "server/store/codec.h"

namespace schurvec::server {
namespace {

constexpr absl::string_view kIncomingFolder = "incoming";
constexpr absl::string_view kDamagedFolder = "damaged";
constexpr absl::string_view kLockFolder = "locks";

// A wait for a lock cannot be interrupted, so it is a series of tries.
constexpr auto kLockInterval = std::chrono::milliseconds(2);
constexpr auto kLockPatience = std::chrono::seconds(60);

uint64_t RandomWriterId() {
  std::random_device source;
  return uint64_t{source()} << 32 | source();
}

// Whether the store could have named a file so. Anything else is not its own to read or remove.
bool IsRecordName(absl::string_view name) {
  return IsDigest(name.substr(0, 32)) &&
         (name.size() == 32 || (name[32] == '-' && IsDigest(name.substr(33))));
}

}  // namespace

Store::Store(Options options, FileSystem& files, Log& log, Metrics& metrics)
    : options_(std::move(options)),
      files_(files),
      log_(log),
      metrics_(metrics),
      writer_id_(RandomWriterId()) {}

absl::StatusOr<std::unique_ptr<Store>> Store::Open(Options options, FileSystem& files, Log& log,
                                                   Metrics& metrics) {
  std::unique_ptr<Store> store(new Store(std::move(options), files, log, metrics));
  for (const absl::string_view folder :
       {kGraphFolder, kCoarseFolder, kEmbeddingFolder, kIncomingFolder, kDamagedFolder}) {
    SCHURVEC_RETURN_IF_ERROR(files.CreateDirectory(store->PathOf(folder)));
  }
  store->RemoveAbandonedFiles();
  if (const std::optional<uint64_t> limit = store->options_.disk_limit) {
    SCHURVEC_ASSIGN_OR_RETURN(const Usage usage, store->MeasureWithout(""));
    const uint64_t total = usage.kept_bytes + usage.result_bytes;
    store->EvictResults("", total - std::min(total, *limit));
  }
  return store;
}

absl::Status Store::Put(const Record& record) {
  const uint64_t bytes = record.FileBytes();
  SCHURVEC_RETURN_IF_ERROR(Reported(record, ClaimRoom(record.key, bytes)));
  const absl::Cleanup unclaim = [&] { claimed_bytes_ -= bytes; };
  return Reported(record, RetryIfFull(record, [&] { return Publish(record); }));
}

absl::Status Store::PutName(const EmbeddingName& name, const std::stop_token& stop) {
  const Record record{NameKey(name.name), SummaryOf(name)};
  const auto publish = [&] {
    if (!Touch(EmbeddingKey(name.id))) {
      return kStoreFailed("the embedding was removed while it was being named; try again");
    }
    // Whoever published the embedding may not have got as far as this.
    SCHURVEC_RETURN_IF_ERROR(files_.SyncDirectory(PathOf(kEmbeddingFolder)));
    SCHURVEC_RETURN_IF_ERROR(files_.CreateDirectory(PathOf(kNameFolder)));
    return Publish(record);
  };
  return Reported(record,
                  RetryIfFull(record, [&] { return Exclusively(kNameFolder, stop, publish); }));
}

// The folders of names and locks are made on first use, so that a read-only store opens without.
absl::StatusOr<std::vector<EmbeddingName>> Store::Names() {
  absl::StatusOr<std::vector<EmbeddingName>> names = GetAll(kNameFolder, ReadEmbeddingName);
  if (absl::IsNotFound(names.status())) return std::vector<EmbeddingName>();
  return names;
}

absl::Status Store::Exclusively(absl::string_view key, const std::stop_token& stop,
                                absl::FunctionRef<absl::Status()> work, Purpose purpose) {
  const auto try_lock = [&]() -> absl::StatusOr<std::unique_ptr<FileLock>> {
    SCHURVEC_RETURN_IF_ERROR(files_.CreateDirectory(PathOf(kLockFolder)));
    return files_.TryLock(PathOf(absl::StrCat(kLockFolder, "/", Digest().Add(key).Hex())));
  };
  const auto deadline = std::chrono::steady_clock::now() + kLockPatience;
  while (std::chrono::steady_clock::now() < deadline) {
    const absl::StatusOr<std::unique_ptr<FileLock>> lock = try_lock();
    if (absl::IsResourceExhausted(lock.status()) && purpose == kToRemove) return work();
    if (!lock.ok()) return lock.status();
    if (*lock != nullptr) return work();
    if (stop.stop_requested()) return StoppedError();
    std::this_thread::sleep_for(kLockInterval);
  }
  return kStoreFailed("another server has held a lock in the data directory for a minute");
}

bool Store::Touch(const std::string& key) {
  const absl::Status status = files_.Touch(PathOf(key));
  return status.ok() || (!absl::IsNotFound(status) && files_.Open(PathOf(key)).ok());
}

absl::Status Store::Remove(const std::string& key) {
  SCHURVEC_RETURN_IF_ERROR(files_.Remove(PathOf(key)));
  return files_.SyncDirectory(FolderPathOf(key));
}

absl::StatusOr<std::vector<std::string>> Store::Keys(absl::string_view folder) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<FileEntry> files, files_.List(PathOf(folder)));
  std::vector<std::string> keys;
  for (const FileEntry& file : files) {
    if (IsRecordName(file.name)) keys.push_back(absl::StrCat(folder, "/", file.name));
  }
  std::ranges::sort(keys);
  return keys;
}

std::string Store::PathOf(absl::string_view key) const {
  return absl::StrCat(options_.directory, "/", key);
}

std::string Store::FolderPathOf(absl::string_view key) const {
  return PathOf(key.substr(0, key.find('/')));
}

std::string Store::UniqueName() { return absl::StrFormat("%016x%016x", writer_id_, names_made_++); }

absl::Status Store::RetryIfFull(const Record& record, absl::FunctionRef<absl::Status()> publish) {
  if (absl::Status status = publish(); !absl::IsResourceExhausted(status)) return status;
  RemoveAbandonedFiles();
  EvictResults(record.key, record.FileBytes());
  return publish();
}

absl::Status Store::Reported(const Record& record, const absl::Status& status) {
  if (status.ok() || absl::IsCancelled(status)) return status;
  metrics_.CountStoreFault("write_failed");
  log_.Write(Level::kError, "write_failed",
             LogFields().Add("file", PathOf(record.key)).Add("error", status.message()));
  return absl::IsNotFound(status) ? kStoreFailed(status.message()) : status;
}

absl::Status Store::Publish(const Record& record) {
  const std::string draft = PathOf(absl::StrCat(kIncomingFolder, "/", UniqueName()));
  SCHURVEC_ASSIGN_OR_RETURN(const std::unique_ptr<WritableFile> file, files_.Create(draft));
  absl::Cleanup discard = [&] { files_.Remove(draft).IgnoreError(); };
  SCHURVEC_RETURN_IF_ERROR(record.WriteTo(*file));
  SCHURVEC_RETURN_IF_ERROR(file->Sync());
  SCHURVEC_RETURN_IF_ERROR(files_.Rename(draft, PathOf(record.key)));
  std::move(discard).Cancel();
  return files_.SyncDirectory(FolderPathOf(record.key));
}

void Store::SetAside(const std::string& key, const ReadableFile& file, const absl::Status& damage) {
  if (!file.IsAt(PathOf(key))) return;  // Someone has moved or replaced it already.
  const std::string place = PathOf(
      absl::StrCat(kDamagedFolder, "/", absl::StrReplaceAll(key, {{"/", "-"}}), ".", UniqueName()));
  const bool moved = files_.Rename(PathOf(key), place).ok();
  metrics_.CountStoreFault("damaged_file");
  log_.Write(Level::kError, "damaged_file",
             LogFields()
                 .Add("file", PathOf(key))
                 .Add("error", damage.message())
                 .Add("moved_to", moved ? place : ""));
}

void Store::RemoveAbandonedFiles() {
  for (const std::string& key : Keys(kIncomingFolder).value_or(std::vector<std::string>())) {
    files_.RemoveIfAbandoned(PathOf(key));
  }
}

absl::Status Store::ClaimRoom(const std::string& key, uint64_t bytes) {
  const std::lock_guard lock(room_mutex_);
  if (const std::optional<uint64_t> limit = options_.disk_limit) {
    // Claims are read first: one that ends meanwhile is then counted twice rather than missed.
    const uint64_t claimed = claimed_bytes_;
    SCHURVEC_ASSIGN_OR_RETURN(const Usage usage, MeasureWithout(key));
    const uint64_t taken = usage.kept_bytes + claimed;
    if (taken + bytes > *limit) {
      return kDiskFull("storing this needs ", FormatBytes(static_cast<double>(bytes)),
                       ", and graphs and named embeddings take ",
                       FormatBytes(static_cast<double>(taken)), " of the disk limit of ",
                       FormatBytes(static_cast<double>(*limit)),
                       "; delete one of them or raise --disk-limit");
    }
    const uint64_t total = taken + bytes + usage.result_bytes;
    EvictResults(key, total - std::min(total, *limit));
  }
  claimed_bytes_ += bytes;
  return absl::OkStatus();
}

absl::StatusOr<Store::Usage> Store::MeasureWithout(const std::string& key) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<EmbeddingName> names, Names());
  std::set<std::string> named_keys;
  for (const EmbeddingName& name : names) named_keys.insert(EmbeddingKey(name.id));
  Usage usage;
  for (const absl::string_view folder : {kGraphFolder, kCoarseFolder, kEmbeddingFolder}) {
    SCHURVEC_ASSIGN_OR_RETURN(std::vector<FileEntry> files, files_.List(PathOf(folder)));
    for (FileEntry& file : files) {
      if (!IsRecordName(file.name)) continue;
      file.name = absl::StrCat(folder, "/", file.name);
      if (file.name == key) continue;
      const bool kept = folder == kGraphFolder || named_keys.contains(file.name);
      (kept ? usage.kept_bytes : usage.result_bytes) += file.size;
      if (!kept) usage.results.push_back(std::move(file));
    }
  }
  std::ranges::stable_sort(usage.results, {}, &FileEntry::touch_nanos);
  return usage;
}

void Store::EvictResults(const std::string& spared_key, uint64_t bytes) {
  if (bytes == 0) return;
  const auto evict = [&]() -> absl::Status {
    // Measured under the lock, since a result may have gained a name.
    SCHURVEC_ASSIGN_OR_RETURN(const Usage usage, MeasureWithout(spared_key));
    uint64_t freed = 0;
    for (const FileEntry& result : usage.results) {
      if (freed >= bytes) break;
      if (files_.Remove(PathOf(result.name)).ok()) metrics_.CountEviction("disk");
      freed += result.size;
    }
    return absl::OkStatus();
  };
  Exclusively(kNameFolder, {}, evict, kToRemove).IgnoreError();
}

}  // namespace schurvec::server
