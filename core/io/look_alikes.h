#ifndef SCHURVEC_CORE_IO_LOOK_ALIKES_H_
#define SCHURVEC_CORE_IO_LOOK_ALIKES_H_

#include <cstdint>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"
#include "core/graph/edge_batch.h"
#include "core/graph/name_list.h"

namespace schurvec {

// Looks for two names that differ only in letter case or Unicode form. To bound its time and
// memory, it looks at two million, and compares them with the first quarter million that differ.
class LookAlikes {
 public:
  void Add(absl::string_view name);  // Valid UTF-8.
  void Add(const EdgeBatch& batch);

  // A warning about the first such pair, or nothing.
  const std::string& doubt() const { return doubt_; }

 private:
  // The first name that had this look, which is `name` itself if there was none.
  absl::string_view FirstWith(absl::string_view look, absl::string_view name);

  struct First {
    uint32_t place;  // In `names_`.
    uint32_t hash;   // Of the name, so that meeting it again does not touch that list.
  };

  absl::flat_hash_map<uint64_t, First> first_by_look_;  // By its hash.
  NameList names_;
  uint64_t seen_ = 0;
  std::string look_;
  std::string doubt_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_LOOK_ALIKES_H_
