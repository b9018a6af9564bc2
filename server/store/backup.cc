#include "server/store/backup.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <memory>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/array.h"
#include "core/base/random_id.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/metrics.h"
#include "server/store/codec.h"
#include "server/store/store.h"
#include "server/store/summary.h"
#include "server/store/update_log.h"

namespace schurvec::server {
namespace {

// It takes no lock in the source. Names are read first and written last, and if one has moved
// meanwhile and left its target uncopied, another pass fetches what is new.
class StoreCopy {
 public:
  StoreCopy(std::string from, Store& to, std::stop_token stop)
      : from_(std::move(from)), to_(to), stop_(std::move(stop)) {}

  absl::StatusOr<CopiedCounts> Run() && {
    SCHURVEC_ASSIGN_OR_RETURN(Names names, ReadNames());
    for (;;) {
      // A version of a graph is pinned before it is replaced, so pins come after graphs.
      for (const absl::string_view folder :
           {kEmbeddingFolder, kGraphFolder, kPinFolder, kMixFolder}) {
        SCHURVEC_RETURN_IF_ERROR(ForEachIn(folder, [&](const std::string& key, RecordReader& file) {
          return folder == kGraphFolder ? CopyGraph(key, file) : CopyResult(key, file);
        }));
      }
      SCHURVEC_ASSIGN_OR_RETURN(Names later, ReadNames());
      const auto was_outrun = [&](const auto& entry) {
        const auto found = later.find(entry.first);
        return found != later.end() && found->second.now.id != entry.second.now.id &&
               !HasTargetOf(entry.second);
      };
      if (std::ranges::none_of(names, was_outrun)) break;
      names = std::move(later);
    }
    for (const auto& [name, record] : names) {
      if (!HasTargetOf(record)) continue;
      const auto replace = [&](const EmbeddingName* /*former*/) { return record; };
      SCHURVEC_RETURN_IF_ERROR(to_.PutName(name, replace, stop_));
      ++counts_.names;
    }
    SCHURVEC_RETURN_IF_ERROR(damage_);
    counts_.graphs = graph_summaries_.size();
    return counts_;
  }

 private:
  using Names = std::map<std::string, EmbeddingName>;
  using Visit = absl::FunctionRef<absl::Status(const std::string& key, RecordReader&)>;

  // Passes over files that go meanwhile, and notes those that are damaged.
  absl::Status ForEachIn(absl::string_view folder, Visit visit) {
    const auto files = PosixFileSystem().List(absl::StrCat(from_, "/", folder));
    if (!files.ok()) return absl::IsNotFound(files.status()) ? absl::OkStatus() : files.status();
    for (const FileEntry& entry : *files) {
      if (stop_.stop_requested()) return StoppedError();
      if (!IsRecordName(entry.name)) continue;
      const std::string key = absl::StrCat(folder, "/", entry.name);
      const std::string path = absl::StrCat(from_, "/", key);
      const auto file = PosixFileSystem().Open(path);
      if (absl::IsNotFound(file.status())) continue;
      absl::StatusOr<RecordReader> record =
          file.ok() ? RecordReader::Open(**file, key) : file.status();
      const absl::Status status = record.ok() ? visit(key, *record) : record.status();
      if (absl::IsDataLoss(status)) {
        damage_.Update(At("all else was copied, but " + Printable(path) + " is damaged", status));
      } else if (!status.ok()) {
        return At("copying " + Printable(path), status);
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Names> ReadNames() {
    Names names;
    SCHURVEC_RETURN_IF_ERROR(ForEachIn(kNameFolder, [&](const std::string&, RecordReader& record) {
      SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingName name, ReadEmbeddingName(record));
      names[name.name] = name;
      return absl::OkStatus();
    }));
    return names;
  }

  bool HasTargetOf(const EmbeddingName& name) {
    if (!name.is_index) return to_.Touch(EmbeddingKey(name.now.id));
    const auto holds = [&](const EmbeddingName::Target& index) {
      const auto graph = to_.Get(GraphKey(index.graph), ReadCheckpointInfo);
      return graph.ok() && std::ranges::count(graph->indexes, index.id, &EmbeddingInfo::id) > 0;
    };
    return holds(name.now) || holds(name.before);
  }

  absl::Status CopyResult(const std::string& key, RecordReader& file) {
    if (to_.Touch(key)) return absl::OkStatus();
    SCHURVEC_RETURN_IF_ERROR(Copy({key, file.summary()}, file, ""));
    counts_.embeddings += absl::StartsWith(key, kEmbeddingFolder) ? 1 : 0;
    return absl::OkStatus();
  }

  absl::Status CopyGraph(const std::string& key, RecordReader& file) {
    if (std::exchange(graph_summaries_[key], file.summary()) == file.summary()) {
      return absl::OkStatus();
    }
    SCHURVEC_ASSIGN_OR_RETURN(CheckpointInfo info, ReadCheckpointInfo(file));
    uint64_t offset = file.log_start();
    SCHURVEC_ASSIGN_OR_RETURN(const std::vector<std::string> entries, ReadLog(file.file(), offset));
    std::string log;
    for (const std::string& entry : entries) log += Framed(entry);
    Record record{key, file.summary()};
    if (!info.file_id.empty()) {
      // A server that knew the original with a longer log must not take this for that.
      info.file_id = NewRandomId();
      record.summary = SummaryOf(info);
    }
    return to_.Exclusively(key, stop_, [&] { return Copy(record, file, log); });
  }

  absl::Status Copy(Record record, RecordReader& file, const std::string& log) {
    record.copied_version = file.version();
    std::vector<Array<std::byte>> arrays(file.array_count());
    for (Array<std::byte>& array : arrays) {
      file(array);
      record(array);
    }
    SCHURVEC_RETURN_IF_ERROR(file.status());
    SCHURVEC_ASSIGN_OR_RETURN(const auto draft, to_.Stage(record, /*lasting=*/true));
    return draft->Publish(log);
  }

  const std::string from_;
  Store& to_;
  const std::stop_token stop_;
  std::map<std::string, std::string> graph_summaries_;  // Of the originals, by key.
  CopiedCounts counts_;
  absl::Status damage_;
};

}  // namespace

absl::StatusOr<CopiedCounts> CopyStore(const std::string& from, const std::string& to,
                                       const std::stop_token& stop) {
  if (!PosixFileSystem().Describe(absl::StrCat(from, "/", kGraphFolder)).ok()) {
    return At(Printable(from), InvalidFileError("this is not a data directory that can be read"));
  }
  if (std::error_code unused; std::filesystem::equivalent(from, to, unused)) {
    return InvalidOptionError("a data directory cannot be copied into itself");
  }
  Log log(Log::kSilent);
  Metrics metrics;
  const auto store = Store::Open({to, std::nullopt}, PosixFileSystem(), log, metrics);
  if (!store.ok()) return At(Printable(to), store.status());
  return StoreCopy(from, **store, stop).Run();
}

}  // namespace schurvec::server
