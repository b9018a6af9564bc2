#ifndef SCHURVEC_CORE_IO_FORMATS_LABELS_H_
#define SCHURVEC_CORE_IO_FORMATS_LABELS_H_

#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/input.h"

namespace schurvec {

// Some formats name vertices by their labels only if each of the `vertex_count` has one of its
// own. Notes on `origin` when labels are passed over.
inline bool LabelsNameEveryVertex(const std::vector<std::string>& labels, uint64_t vertex_count,
                                  const Origin& origin) {
  absl::flat_hash_set<absl::string_view> distinct(labels.begin(), labels.end());
  distinct.erase("");
  if (distinct.empty()) return false;
  if (distinct.size() == vertex_count) return true;
  origin.Note(
      "some labels are missing or repeated, so the vertices are named by their numbers or ids");
  return false;
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_LABELS_H_
