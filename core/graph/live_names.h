#ifndef SCHURVEC_CORE_GRAPH_LIVE_NAMES_H_
#define SCHURVEC_CORE_GRAPH_LIVE_NAMES_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/base/shared_map.h"
#include "core/graph/adjacency.h"
#include "core/graph/direction.h"
#include "core/graph/name_list.h"
#include "core/graph/vertex_names.h"

namespace schurvec {

// VertexNames::Hash() of a vertex with this name.
uint64_t HashOfName(absl::string_view name);

// The names of a graph that has gained and lost vertices. Those that it began with keep their ids,
// and new ones follow in their order of arrival. A copy is a snapshot.
class LiveNames {
 public:
  // The same names as a Graph has them, and the id there of each id here, or kNoVertex.
  struct Sorted {
    VertexNames names;
    Array<VertexId> ids;
  };

  explicit LiveNames(std::shared_ptr<const VertexNames> base)
      : base_(std::move(base)),
        receivers_(IsDirected(*base_) ? static_cast<VertexId>(base_->size() / 2) : 0) {}

  const VertexNames& base() const { return *base_; }
  size_t id_limit() const { return base_->size() + added_.size(); }
  size_t size() const { return id_limit() - erased_count_; }
  // Of the changes alone.
  size_t bytes() const { return bytes_; }

  // See direction.h. A new receiver comes right after its sender. Without direction, a vertex is
  // its own two copies.
  bool is_directed() const { return receivers_ > 0; }
  bool IsReceiver(VertexId v) const {
    return is_directed() && (v < 2 * receivers_ ? v >= receivers_ : v % 2 == 1);
  }
  VertexId SenderOf(VertexId v) const { return IsReceiver(v) ? v - GapAt(v) : v; }
  VertexId ReceiverOf(VertexId v) const {
    return is_directed() && !IsReceiver(v) ? v + GapAt(v) : v;
  }
  bool AreTied(VertexId u, VertexId v) const { return SenderOf(u) == SenderOf(v); }

  bool IsErased(VertexId v) const {
    const bool* const erased = erased_.Find(v);
    return erased != nullptr && *erased;
  }
  std::string Name(VertexId v) const {
    return v < base_->size() ? base_->Name(v) : *added_.Find(v);
  }
  uint64_t Hash(VertexId v) const {
    return v < base_->size() ? base_->Hash(v) : HashOfName(*added_.Find(v));
  }
  bool StartsWith(VertexId v, absl::string_view prefix) const;

  std::optional<VertexId> Find(absl::string_view name) const;
  // The vertex with the name that `v` has in `other`.
  std::optional<VertexId> Find(const VertexNames& other, VertexId v) const;
  // The id that an erased vertex had, and would get again.
  std::optional<VertexId> FindEvenIfErased(absl::string_view name) const;

  // The name must not be there.
  VertexId Add(absl::string_view name);
  void Erase(VertexId v);

  Sorted Sort() const;
  // As in VertexNames.
  std::vector<VertexId> InReadingOrder() const;

 private:
  VertexId GapAt(VertexId v) const { return v < 2 * receivers_ ? receivers_ : 1; }

  std::shared_ptr<const VertexNames> base_;
  VertexId receivers_;             // In the base.
  SharedMap<std::string> added_;   // By id.
  SharedMap<VertexId> added_ids_;  // By the name's hash, or the next key that is free.
  SharedMap<bool> erased_;
  size_t erased_count_ = 0;
  size_t bytes_ = 0;
};

// As for VertexNames, in terminals.h and sides.h.
absl::StatusOr<std::vector<VertexId>> FindVertices(const LiveNames& names, const NameList& wanted,
                                                   absl::string_view role);
absl::StatusOr<std::vector<VertexId>> FindVerticesByPrefix(const LiveNames& names,
                                                           absl::string_view prefix);

// Those of `wanted` that are there, in order; or if none is, all of them, to be refused.
NameList WithoutUnknown(const LiveNames& names, const NameList& wanted);

// For names that outlive the result.
inline LiveNames ViewOf(const VertexNames& names) {
  return LiveNames({std::shared_ptr<void>(), &names});
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_LIVE_NAMES_H_
