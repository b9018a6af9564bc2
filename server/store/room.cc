// How the store keeps within its limit and its disk.

#include <algorithm>
#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/store/codec.h"
#include "server/store/file_system.h"
#include "server/store/name_index.h"
#include "server/store/store.h"

namespace schurvec::server {
namespace {

std::string DiskText(uint64_t bytes) { return FormatBytes(static_cast<double>(bytes)); }

}  // namespace

absl::Status Store::MakeRoom(const std::string& key, uint64_t bytes, bool lasting) {
  if (options_.disk_limit) SCHURVEC_RETURN_IF_ERROR(KeepToLimit(key, bytes, lasting));
  const std::optional<DiskSpace> space = files_.Space(options_.directory);
  if (!space) return absl::OkStatus();
  // Results leave this much of the disk to what lasts, and to whatever else uses it.
  const uint64_t spare = std::min(space->size / 20, uint64_t{1} << 30);
  if (space->free >= bytes + (key.empty() ? 0 : spare)) return absl::OkStatus();
  SCHURVEC_ASSIGN_OR_RETURN(const Usage usage, MeasureWithout(key, lasting));
  if (space->free + usage.evictable_bytes < bytes + (lasting ? 0 : spare)) {
    return kDiskFull("storing this needs ", DiskText(bytes), ", and the data directory's disk has ",
                     DiskText(space->free), " free; delete a graph or a named embedding");
  }
  const uint64_t free = space->free + Evict(key, bytes + spare - space->free, /*lasting=*/false);
  Evict(key, bytes - std::min(bytes, free), lasting);
  return absl::OkStatus();
}

// Measuring looks at every file. So it is only done when the count says that there is no room, and
// to learn of other servers' writes, for a hundredth of the time. An append never does the latter.
absl::Status Store::KeepToLimit(const std::string& key, uint64_t bytes, bool lasting) {
  const uint64_t limit = *options_.disk_limit;
  const Deadline start = std::chrono::steady_clock::now();
  if (counted_bytes_ + bytes > limit || (start >= next_measuring_ && !key.empty())) {
    // Claims are read first: one that ends meanwhile is then counted twice rather than missed.
    const uint64_t claimed = claimed_bytes_;
    SCHURVEC_ASSIGN_OR_RETURN(const Usage usage, MeasureWithout(key, lasting));
    next_measuring_ = start + 100 * (std::chrono::steady_clock::now() - start);
    const uint64_t taken = usage.kept_bytes + claimed;
    if (taken + bytes > limit) {
      counted_bytes_ = limit;
      return kDiskFull("storing this needs ", DiskText(bytes),
                       ", and graphs and named embeddings take ", DiskText(taken),
                       " of the disk limit of ", DiskText(limit),
                       "; delete one of them or raise --disk-limit");
    }
    counted_bytes_ = taken + usage.evictable_bytes;
    if (counted_bytes_ + bytes > limit) {
      // A store of many results makes room for more than one write.
      constexpr size_t kManyResults = 256;
      const uint64_t ahead = usage.evictable.size() > kManyResults ? usage.evictable_bytes / 32 : 0;
      counted_bytes_ -=
          std::min(counted_bytes_, Evict(key, counted_bytes_ + bytes - limit + ahead, lasting));
    }
  }
  counted_bytes_ += bytes;
  return absl::OkStatus();
}

absl::StatusOr<Store::Usage> Store::MeasureWithout(const std::string& key, bool lasting) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const NameIndex> names, Names(/*distrust=*/true));
  const NameIndex::Hold enough = lasting ? NameIndex::kNamed : NameIndex::kOnceNamed;
  Usage usage;
  for (const absl::string_view folder :
       {kGraphFolder, kCoarseFolder, kEmbeddingFolder, kPinFolder, kMixFolder}) {
    absl::StatusOr<std::vector<FileEntry>> files = files_.List(PathOf(folder));
    if (absl::IsNotFound(files.status())) continue;
    SCHURVEC_RETURN_IF_ERROR(files.status());
    for (FileEntry& file : *files) {
      if (!IsRecordName(file.name)) continue;
      file.name = absl::StrCat(folder, "/", file.name);
      if (file.name == key) continue;
      const bool kept = folder == kGraphFolder || names->HoldOn(file.name) >= enough;
      (kept ? usage.kept_bytes : usage.evictable_bytes) += file.size;
      if (!kept) usage.evictable.push_back(std::move(file));
    }
  }
  // Going back to an embedding needs its vectors more than its graph.
  std::ranges::stable_sort(usage.evictable, {}, [&](const FileEntry& file) {
    const NameIndex::Hold hold = names->HoldOn(file.name);
    return std::tuple(hold, hold != NameIndex::kUnnamed && !absl::StartsWith(file.name, kPinFolder),
                      file.touch_nanos);
  });
  return usage;
}

uint64_t Store::Evict(const std::string& key, uint64_t bytes, bool lasting) {
  uint64_t freed = 0;
  const auto evict = [&]() -> absl::Status {
    // Measured under the lock, since a result may have gained a name.
    SCHURVEC_ASSIGN_OR_RETURN(const Usage usage, MeasureWithout(key, lasting));
    for (const FileEntry& result : usage.evictable) {
      if (freed >= bytes) break;
      if (files_.Remove(PathOf(result.name)).ok()) metrics_.CountEviction("disk");
      freed += result.size;
    }
    return absl::OkStatus();
  };
  if (bytes > 0) Exclusively(kNameFolder, {}, evict, kToRemove).IgnoreError();
  return freed;
}

absl::StatusOr<uint64_t> Store::UsedBytes() {
  SCHURVEC_ASSIGN_OR_RETURN(const Usage usage, MeasureWithout("", /*lasting=*/false));
  return usage.kept_bytes + usage.evictable_bytes;
}

}  // namespace schurvec::server
