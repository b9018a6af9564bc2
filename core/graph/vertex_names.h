#ifndef SCHURVEC_CORE_GRAPH_VERTEX_NAMES_H_
#define SCHURVEC_CORE_GRAPH_VERTEX_NAMES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/graph/adjacency.h"
#include "core/graph/name_list.h"

namespace schurvec {

inline constexpr size_t kMaxNameBytes = 4096;

// Refuses a name that is empty or longer than kMaxNameBytes.
absl::Status CheckVertexName(absl::string_view name);

// The names of a graph's vertices. Ids follow from the names alone, never from the order of the
// input: first come the names that are canonical integers, by value, then the rest, byte by byte.
class VertexNames {
 public:
  VertexNames() = default;
  // Both must be sorted and free of repeats, and no text may be a canonical integer.
  VertexNames(Array<int64_t> integers, NameList texts)
      : integers_(std::move(integers)), texts_(std::move(texts)) {}

  size_t size() const { return integers_.size() + texts_.size(); }
  size_t bytes() const { return BytesOf(integers_) + texts_.bytes(); }
  const Array<int64_t>& integers() const { return integers_; }
  const NameList& texts() const { return texts_; }

  std::string Name(VertexId v) const;
  // Of the name alone. Stored embeddings hold these, so they must never change.
  uint64_t Hash(VertexId v) const;
  std::optional<VertexId> Find(absl::string_view name) const;
  std::optional<VertexId> Find(int64_t name) const;

  // A vertex that someone who typed `name` may have meant: the same number spelt another way, or
  // the same text but for letter case, quotes and outer spaces. Takes linear time.
  std::optional<VertexId> FindSimilar(absl::string_view name) const;

  // Every vertex, sorted by name: as numbers if all names are numbers, and otherwise as bytes.
  std::vector<VertexId> InReadingOrder() const;

 private:
  Array<int64_t> integers_;
  NameList texts_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_VERTEX_NAMES_H_
