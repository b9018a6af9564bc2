#ifndef SCHURVEC_SERVER_STORE_FOLDER_VIEW_H_
#define SCHURVEC_SERVER_STORE_FOLDER_VIEW_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/base/status.h"
#include "server/base/clock.h"
#include "server/store/file_system.h"

namespace schurvec::server {

// What the records of one folder say, kept from call to call so that a call does not cost more as
// the folder grows. `View` is made of a vector of Value. Thread-safe.
template <typename Value, typename View>
class FolderView {
 public:
  // Gives NOT_FOUND, or any error but UNAVAILABLE, for a record to leave out.
  using Reader = absl::FunctionRef<absl::StatusOr<Value>(const std::string& file_name)>;

  // Any change to a folder's records is a renaming or a removal, which changes the folder's time. A
  // network file system may show that late, so with `distrust` it is not relied on.
  absl::StatusOr<std::shared_ptr<const View>> Get(FileSystem& files, const std::string& folder,
                                                  Reader read, bool distrust = false) {
    const std::lock_guard lock(mutex_);
    const int64_t now = NowMicros() * 1000;
    const absl::StatusOr<FileEntry> facts = files.Describe(folder);
    if (absl::IsNotFound(facts.status())) return std::make_shared<const View>(std::vector<Value>());
    SCHURVEC_RETURN_IF_ERROR(facts.status());
    if (!distrust && facts->touch_nanos == trusted_time_) return view_;

    SCHURVEC_ASSIGN_OR_RETURN(std::vector<FileEntry> entries, files.List(folder));
    absl::flat_hash_map<std::string, Known> known;
    std::vector<Value> values;
    for (FileEntry& entry : entries) {
      const auto found = known_.find(entry.name);
      const bool is_same = found != known_.end() && found->second.touch_nanos == entry.touch_nanos;
      absl::StatusOr<Value> value = is_same ? found->second.value : read(entry.name);
      if (absl::IsUnavailable(value.status())) return value.status();
      if (!value.ok()) continue;
      values.push_back(*value);
      if (IsSettled(entry.touch_nanos, now))
        known[entry.name] = {entry.touch_nanos, *std::move(value)};
    }
    known_ = std::move(known);
    trusted_time_ = IsSettled(facts->touch_nanos, now) ? facts->touch_nanos : -1;
    return view_ = std::make_shared<const View>(std::move(values));
  }

 private:
  struct Known {
    int64_t touch_nanos;
    Value value;
  };

  // Whether a later change is sure to get another time. Some file systems count whole seconds.
  static bool IsSettled(int64_t nanos, int64_t now) {
    return now - nanos > (nanos % 1'000'000 == 0 ? 2'500'000'000 : 20'000'000);
  }

  std::mutex mutex_;
  int64_t trusted_time_ = -1;
  absl::flat_hash_map<std::string, Known> known_;
  std::shared_ptr<const View> view_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_FOLDER_VIEW_H_
