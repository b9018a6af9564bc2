#ifndef SCHURVEC_SERVER_STORE_STORE_H_
#define SCHURVEC_SERVER_STORE_STORE_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/status.h"
#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/base/metrics.h"
#include "server/base/resources.h"
#include "server/store/file_system.h"
#include "server/store/folder_view.h"
#include "server/store/name_index.h"
#include "server/store/record.h"

namespace schurvec::server {

// A directory of records, which never change but for a log at the end of a graph's. What it keeps
// in memory is only a cache, so it opens at once and any number of processes can share it.
// Thread-safe.
class Store {
 public:
  struct Options {
    std::string directory;
    std::optional<uint64_t> disk_limit;
  };

  // Removing is how a full disk gets room, so it goes ahead if there is none even for its lock.
  enum Purpose : uint8_t { kToWrite, kToRemove };

  // A record that is written, but not yet in its place. If it is dropped, nothing is left.
  class Draft {
   public:
    Draft(Store& store, const Record& record);
    ~Draft();

    // Puts it in place with `log` at its end. It then survives a loss of power.
    absl::Status Publish(const std::string& log = "");

   private:
    friend class Store;

    Store& store_;
    const std::string key_;
    const std::string path_;
    const uint64_t bytes_;
    std::unique_ptr<WritableFile> file_;
  };

  struct GraphList {
    explicit GraphList(std::vector<CheckpointInfo> found);
    std::vector<CheckpointInfo> by_name;
  };

  // Creates the directory if need be, and clears away what killed writers left.
  static absl::StatusOr<std::unique_ptr<Store>> Open(Options options, FileSystem& files, Log& log,
                                                     Metrics& metrics);

  // Replaces any record of the same key, atomically. Once this returns OK, the record survives a
  // loss of power. If it needs room, it evicts results, least recently used first. Only a record
  // that is `lasting`, as a graph always is, evicts those that a name last stood for.
  absl::Status Put(const Record& record, bool lasting = false);
  // The first half of that.
  absl::StatusOr<std::unique_ptr<Draft>> Stage(const Record& record, bool lasting = false);

  // Adds to the log of a record, and syncs it. The caller must have it Exclusively().
  absl::Status Append(const std::string& key, const std::string& bytes);

  // Writes what `decide` makes of the name's record, which is null if there is none. No embedding
  // is evicted while it has a name.
  using NameChange = absl::FunctionRef<absl::StatusOr<EmbeddingName>(const EmbeddingName* former)>;
  absl::Status PutName(const std::string& name, NameChange decide, const std::stop_token& stop);
  absl::StatusOr<std::optional<EmbeddingName>> GetName(const std::string& name);

  // These leave out records that are damaged or newer. See FolderView for `distrust`.
  absl::StatusOr<std::shared_ptr<const NameIndex>> Names(bool distrust = false);
  absl::StatusOr<std::shared_ptr<const GraphList>> Graphs();

  // Runs `work` while no other thread or process does for the same `key`. Names are written, and
  // results evicted, under the key kNameFolder.
  absl::Status Exclusively(absl::string_view key, const std::stop_token& stop,
                           absl::FunctionRef<absl::Status()> work, Purpose purpose = kToWrite);

  // Returns `read(RecordReader&)`, or NOT_FOUND. A file that proves damaged is set aside, so it
  // gives DATA_LOSS once and NOT_FOUND from then on.
  template <typename Read>
  auto Get(const std::string& key, Read read) -> std::invoke_result_t<Read, RecordReader&> {
    SCHURVEC_ASSIGN_OR_RETURN(const std::unique_ptr<ReadableFile> file, files_.Open(PathOf(key)));
    absl::StatusOr<RecordReader> record = RecordReader::Open(*file, key);
    auto result = record.ok() ? read(*record) : record.status();
    if (absl::IsDataLoss(result.status())) SetAside(key, *file, result.status());
    return result;
  }

  // Logs and counts it, and says where the file was `moved_to`, if anywhere.
  void ReportDamage(const std::string& key, const absl::Status& damage,
                    const std::string& moved_to = "");

  // Counts as a use of the record. Returns false if there is none.
  bool Touch(const std::string& key);

  absl::Status Remove(const std::string& key);

  // The keys in `folder`, sorted.
  absl::StatusOr<std::vector<std::string>> Keys(absl::string_view folder);

  // Of all records. It looks at every file.
  absl::StatusOr<uint64_t> UsedBytes();

 private:
  struct Usage {
    uint64_t kept_bytes = 0;  // Of what may not be evicted.
    uint64_t evictable_bytes = 0;
    std::vector<FileEntry> evictable;  // Named by their keys, in the order in which they go.
  };

  Store(Options options, FileSystem& files, Log& log, Metrics& metrics);

  std::string PathOf(absl::string_view key) const;
  std::string FolderPathOf(absl::string_view key) const;
  std::string UniqueName();
  absl::Status Reported(absl::string_view key, const absl::Status& status);
  absl::Status Write(const Record& record, Draft& draft);
  absl::Status RetryIfFull(const std::string& key, uint64_t bytes, bool lasting,
                           absl::FunctionRef<absl::Status()> write);
  void SetAside(const std::string& key, const ReadableFile& file, const absl::Status& damage);
  void RemoveAbandonedFiles();
  absl::StatusOr<EmbeddingName> ReadName(const std::string& key);

  // These are in room.cc. The record of `key` is about to be replaced, so it does not count.
  absl::Status MakeRoom(const std::string& key, uint64_t bytes, bool lasting);
  absl::Status KeepToLimit(const std::string& key, uint64_t bytes, bool lasting);
  absl::StatusOr<Usage> MeasureWithout(const std::string& key, bool lasting);
  uint64_t Evict(const std::string& key, uint64_t bytes, bool lasting);

  const Options options_;
  FileSystem& files_;
  Log& log_;
  Metrics& metrics_;
  const uint64_t writer_id_;
  std::atomic<uint64_t> names_made_ = 0;
  FolderView<EmbeddingName, NameIndex> names_;
  FolderView<CheckpointInfo, GraphList> graphs_;

  std::mutex room_mutex_;
  std::atomic<uint64_t> claimed_bytes_ = 0;  // By drafts.
  uint64_t counted_bytes_ = 0;               // As last measured, with this store's writes since.
  Deadline next_measuring_;
};

// Whether the store could have named a file so. Anything else is not its own to read or remove.
bool IsRecordName(absl::string_view name);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_STORE_H_
