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
#include "absl/status/statusor.h"
#include "core/base/status.h"
#include "server/base/log.h"
#include "server/base/metrics.h"
#include "server/base/resources.h"
#include "server/store/file_system.h"
#include "server/store/record.h"

namespace schurvec::server {

// A directory of immutable records. It keeps no index in memory, so it opens at once and any
// number of processes can share it. Thread-safe.
class Store {
 public:
  struct Options {
    std::string directory;
    std::optional<uint64_t> disk_limit;
  };

  // Removing is how a full disk gets room, so it goes ahead if there is none even for its lock.
  enum Purpose : uint8_t { kToWrite, kToRemove };

  // Creates the directory if need be, and clears away what killed writers left.
  static absl::StatusOr<std::unique_ptr<Store>> Open(Options options, FileSystem& files, Log& log,
                                                     Metrics& metrics);

  // Replaces any record of the same key, atomically. Once this returns OK, the record survives a
  // loss of power. Evicts results, least recently used first, if it needs their room.
  absl::Status Put(const Record& record);

  // Like Put(), for a name of a stored embedding. No embedding is evicted while it has a name.
  absl::Status PutName(const EmbeddingName& name, const std::stop_token& stop);
  absl::StatusOr<std::vector<EmbeddingName>> Names();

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

  // Get() for each record in `folder`, leaving out those that are damaged, newer or just gone.
  template <typename T>
  absl::StatusOr<std::vector<T>> GetAll(absl::string_view folder,
                                        absl::StatusOr<T> (*read)(const RecordReader&)) {
    SCHURVEC_ASSIGN_OR_RETURN(const std::vector<std::string> keys, Keys(folder));
    std::vector<T> values;
    for (const std::string& key : keys) {
      absl::StatusOr<T> value = Get(key, read);
      if (absl::IsUnavailable(value.status())) return value.status();
      if (value.ok()) values.push_back(*std::move(value));
    }
    return values;
  }

  // Counts as a use of the record. Returns false if there is none.
  bool Touch(const std::string& key);

  absl::Status Remove(const std::string& key);

  // The keys in `folder`, sorted.
  absl::StatusOr<std::vector<std::string>> Keys(absl::string_view folder);

 private:
  struct Usage {
    uint64_t kept_bytes = 0;  // Of graphs and named embeddings.
    uint64_t result_bytes = 0;
    std::vector<FileEntry> results;  // Named by their keys, least recently used first.
  };

  Store(Options options, FileSystem& files, Log& log, Metrics& metrics);

  std::string PathOf(absl::string_view key) const;
  std::string FolderPathOf(absl::string_view key) const;
  std::string UniqueName();

  absl::Status RetryIfFull(const Record& record, absl::FunctionRef<absl::Status()> publish);
  absl::Status Reported(const Record& record, const absl::Status& status);
  absl::Status Publish(const Record& record);
  void SetAside(const std::string& key, const ReadableFile& file, const absl::Status& damage);
  void RemoveAbandonedFiles();

  absl::Status ClaimRoom(const std::string& key, uint64_t bytes);
  absl::StatusOr<Usage> MeasureWithout(const std::string& key);
  void EvictResults(const std::string& spared_key, uint64_t bytes);

  const Options options_;
  FileSystem& files_;
  Log& log_;
  Metrics& metrics_;
  const uint64_t writer_id_;
  std::atomic<uint64_t> names_made_ = 0;

  std::mutex room_mutex_;
  std::atomic<uint64_t> claimed_bytes_ = 0;  // By writes under way.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_STORE_H_
