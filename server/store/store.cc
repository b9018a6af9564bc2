#include "server/store/store.h"

#include <algorithm>
#include <chrono>
#include <random>
#include <span>
#include <thread>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/base/digest.h"
#include "server/base/errors.h"
#include "server/store/codec.h"
#include "server/store/summary.h"

namespace schurvec::server {
namespace {

constexpr absl::string_view kIncomingFolder = "incoming";
constexpr absl::string_view kDamagedFolder = "damaged";
constexpr absl::string_view kLockFolder = "locks";

// A wait for a lock cannot be interrupted, so it is a series of tries.
constexpr auto kLockInterval = std::chrono::milliseconds(2);
// A graph is locked while it is updated, but names only for a moment.
constexpr auto kLockPatience = std::chrono::seconds(60);
constexpr auto kNameLockPatience = std::chrono::seconds(2);

uint64_t RandomWriterId() {
  std::random_device source;
  return uint64_t{source()} << 32 | source();
}

}  // namespace

bool IsRecordName(absl::string_view name) {
  return IsDigest(name.substr(0, 32)) &&
         (name.size() == 32 || (name[32] == '-' && IsDigest(name.substr(33))));
}

Store::GraphList::GraphList(std::vector<CheckpointInfo> found) : by_name(std::move(found)) {
  std::ranges::sort(by_name, {}, [](const auto& info) -> const auto& { return info.graph.name; });
}

Store::Draft::Draft(Store& store, const Record& record)
    : store_(store),
      key_(record.key),
      path_(store.PathOf(absl::StrCat(kIncomingFolder, "/", store.UniqueName()))),
      bytes_(record.FileBytes()) {
  store_.claimed_bytes_ += bytes_;
}

Store::Draft::~Draft() {
  if (file_ != nullptr) store_.files_.Remove(path_).IgnoreError();
  store_.claimed_bytes_ -= bytes_;
}

absl::Status Store::Draft::Publish(const std::string& log) {
  FileSystem& files = store_.files_;
  const auto publish = [&] {
    if (!log.empty()) {
      SCHURVEC_RETURN_IF_ERROR(file_->Append(std::as_bytes(std::span(log))));
      SCHURVEC_RETURN_IF_ERROR(file_->Sync());
    }
    // The later folders are made on first use, so that an older store opens on a read-only disk.
    if (absl::StartsWith(key_, kNameFolder) || absl::StartsWith(key_, kPinFolder) ||
        absl::StartsWith(key_, kMixFolder)) {
      SCHURVEC_RETURN_IF_ERROR(files.CreateDirectory(store_.FolderPathOf(key_)));
    }
    SCHURVEC_RETURN_IF_ERROR(files.Rename(path_, store_.PathOf(key_)));
    file_.reset();
    return files.SyncDirectory(store_.FolderPathOf(key_));
  };
  return store_.Reported(key_, publish());
}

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
    SCHURVEC_ASSIGN_OR_RETURN(const uint64_t used, store->UsedBytes());
    store->counted_bytes_ =
        used - std::min(used, store->Evict("", used - std::min(used, *limit), /*lasting=*/true));
  }
  return store;
}

absl::Status Store::Put(const Record& record, bool lasting) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::unique_ptr<Draft> draft, Stage(record, lasting));
  return draft->Publish();
}

absl::StatusOr<std::unique_ptr<Store::Draft>> Store::Stage(const Record& record, bool lasting) {
  lasting |= absl::StartsWith(record.key, kGraphFolder);
  std::unique_lock lock(room_mutex_);
  SCHURVEC_RETURN_IF_ERROR(Reported(record.key, MakeRoom(record.key, record.FileBytes(), lasting)));
  auto draft = std::make_unique<Draft>(*this, record);
  lock.unlock();
  SCHURVEC_RETURN_IF_ERROR(
      RetryIfFull(record.key, draft->bytes_, lasting, [&] { return Write(record, *draft); }));
  return draft;
}

absl::Status Store::Append(const std::string& key, const std::string& bytes) {
  const auto append = [&]() -> absl::Status {
    {
      const std::lock_guard lock(room_mutex_);
      SCHURVEC_RETURN_IF_ERROR(MakeRoom("", bytes.size(), /*lasting=*/true));
    }
    SCHURVEC_ASSIGN_OR_RETURN(const auto file, files_.OpenToAppend(PathOf(key)));
    SCHURVEC_RETURN_IF_ERROR(file->Append(std::as_bytes(std::span(bytes))));
    return file->Sync();
  };
  return Reported(key, append());
}

absl::Status Store::PutName(const std::string& name, NameChange decide,
                            const std::stop_token& stop) {
  const std::string key = NameKey(name);
  absl::Status outcome;  // Of the steps that are not to be tried again.
  const auto publish = [&]() -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> former, GetName(name));
    const absl::StatusOr<EmbeddingName> decided = decide(former ? &*former : nullptr);
    if (outcome = decided.status(); !outcome.ok()) return absl::OkStatus();
    if (!decided->is_index) {
      if (!Touch(EmbeddingKey(decided->now.id))) {
        return kStoreFailed("the embedding was removed while it was being named; try again");
      }
      // Whoever published the embedding may not have got as far as this.
      SCHURVEC_RETURN_IF_ERROR(files_.SyncDirectory(PathOf(kEmbeddingFolder)));
    }
    const Record record{.key = key, .summary = SummaryOf(*decided), .is_new = decided->is_index};
    Draft draft(*this, record);
    SCHURVEC_RETURN_IF_ERROR(Write(record, draft));
    outcome = draft.Publish();
    return absl::OkStatus();
  };
  const auto try_once = [&] {
    absl::Status written;
    outcome.Update(Exclusively(kNameFolder, stop, [&] {
      written = publish();
      return absl::OkStatus();
    }));
    return written;
  };
  SCHURVEC_RETURN_IF_ERROR(RetryIfFull(key, 1, /*lasting=*/true, try_once));
  return outcome;
}

absl::StatusOr<std::optional<EmbeddingName>> Store::GetName(const std::string& name) {
  absl::StatusOr<EmbeddingName> found = ReadName(NameKey(name));
  if (found.ok()) return *std::move(found);
  if (absl::IsNotFound(found.status()) || absl::IsDataLoss(found.status())) return std::nullopt;
  return found.status();
}

absl::StatusOr<EmbeddingName> Store::ReadName(const std::string& key) {
  SCHURVEC_ASSIGN_OR_RETURN(EmbeddingName name, Get(key, ReadEmbeddingName));
  if (!name.now.graph.empty()) return name;
  // Earlier releases left the graph out.
  const absl::StatusOr<EmbeddingInfo> info = Get(EmbeddingKey(name.now.id), ReadEmbeddingInfo);
  if (info.ok()) name.now = {info->id, info->graph, info->graph_fingerprint};
  return name;
}

absl::StatusOr<std::shared_ptr<const NameIndex>> Store::Names(bool distrust) {
  const auto read = [&](const std::string& file) -> absl::StatusOr<EmbeddingName> {
    if (!IsRecordName(file)) return absl::NotFoundError(file);
    return ReadName(absl::StrCat(kNameFolder, "/", file));
  };
  return names_.Get(files_, PathOf(kNameFolder), read, distrust);
}

absl::StatusOr<std::shared_ptr<const Store::GraphList>> Store::Graphs() {
  return graphs_.Get(files_, PathOf(kGraphFolder),
                     [&](const std::string& file) -> absl::StatusOr<CheckpointInfo> {
                       if (!IsRecordName(file)) return absl::NotFoundError(file);
                       return Get(absl::StrCat(kGraphFolder, "/", file), ReadCheckpointInfo);
                     });
}

absl::Status Store::Exclusively(absl::string_view key, const std::stop_token& stop,
                                absl::FunctionRef<absl::Status()> work, Purpose purpose) {
  const auto try_lock = [&]() -> absl::StatusOr<std::unique_ptr<FileLock>> {
    SCHURVEC_RETURN_IF_ERROR(files_.CreateDirectory(PathOf(kLockFolder)));
    return files_.TryLock(PathOf(absl::StrCat(kLockFolder, "/", Digest().Add(key).Hex())));
  };
  const auto deadline =
      std::chrono::steady_clock::now() + (key == kNameFolder ? kNameLockPatience : kLockPatience);
  while (std::chrono::steady_clock::now() < deadline) {
    const absl::StatusOr<std::unique_ptr<FileLock>> lock = try_lock();
    if (absl::IsResourceExhausted(lock.status()) && purpose == kToRemove) return work();
    if (!lock.ok()) return Reported(key, lock.status());
    if (*lock != nullptr) return work();
    if (stop.stop_requested()) return StoppedError();
    std::this_thread::sleep_for(kLockInterval);
  }
  return kStoreFailed("another server holds a lock in the data directory; try again");
}

bool Store::Touch(const std::string& key) {
  const absl::Status status = files_.Touch(PathOf(key));
  return status.ok() || (!absl::IsNotFound(status) && files_.Describe(PathOf(key)).ok());
}

absl::Status Store::Remove(const std::string& key) {
  if (absl::StartsWith(key, kEmbeddingFolder))
    files_.Remove(PathOf(MixKey(key.substr(key.find('/') + 1)))).IgnoreError();
  absl::Status removed = files_.Remove(PathOf(key));
  if (absl::IsNotFound(removed)) return removed;
  return Reported(key, removed.ok() ? files_.SyncDirectory(FolderPathOf(key)) : removed);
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

// A quota can end a write although the disk has room.
absl::Status Store::RetryIfFull(const std::string& key, uint64_t bytes, bool lasting,
                                absl::FunctionRef<absl::Status()> write) {
  if (const absl::Status status = write(); !absl::IsResourceExhausted(status))
    return Reported(key, status);
  RemoveAbandonedFiles();
  Evict(key, bytes, lasting);
  return Reported(key, write());
}

absl::Status Store::Reported(absl::string_view key, const absl::Status& status) {
  if (status.ok() || absl::IsCancelled(status)) return status;
  metrics_.CountStoreFault("write_failed");
  log_.Write(Level::kError, "write_failed",
             LogFields().Add("file", PathOf(key)).Add("error", status.message()));
  return absl::IsNotFound(status) ? kStoreFailed(status.message()) : status;
}

absl::Status Store::Write(const Record& record, Draft& draft) {
  SCHURVEC_ASSIGN_OR_RETURN(std::unique_ptr<WritableFile> file, files_.Create(draft.path_));
  absl::Cleanup discard = [&] { files_.Remove(draft.path_).IgnoreError(); };
  SCHURVEC_RETURN_IF_ERROR(record.WriteTo(*file));
  SCHURVEC_RETURN_IF_ERROR(file->Sync());
  std::move(discard).Cancel();
  draft.file_ = std::move(file);
  return absl::OkStatus();
}

void Store::SetAside(const std::string& key, const ReadableFile& file, const absl::Status& damage) {
  if (!file.IsAt(PathOf(key))) return;  // Someone has moved or replaced it already.
  const std::string place = PathOf(
      absl::StrCat(kDamagedFolder, "/", absl::StrReplaceAll(key, {{"/", "-"}}), ".", UniqueName()));
  ReportDamage(key, damage, files_.Rename(PathOf(key), place).ok() ? place : "");
}

void Store::ReportDamage(const std::string& key, const absl::Status& damage,
                         const std::string& moved_to) {
  metrics_.CountStoreFault("damaged_file");
  log_.Write(Level::kError, "damaged_file",
             LogFields()
                 .Add("file", PathOf(key))
                 .Add("error", damage.message())
                 .Add("moved_to", moved_to));
}

void Store::RemoveAbandonedFiles() {
  for (const std::string& key : Keys(kIncomingFolder).value_or(std::vector<std::string>())) {
    files_.RemoveIfAbandoned(PathOf(key));
  }
}

}  // namespace schurvec::server
