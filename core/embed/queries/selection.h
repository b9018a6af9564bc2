#ifndef SCHURVEC_CORE_EMBED_QUERIES_SELECTION_H_
#define SCHURVEC_CORE_EMBED_QUERIES_SELECTION_H_

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/embed/lookup.h"
#include "core/embed/queries/owner.h"
#include "core/graph/adjacency.h"
#include "core/graph/features.h"
#include "core/graph/live_names.h"
#include "core/graph/name_list.h"

namespace schurvec {

// Vertices that are not in the graph, each by its edges to vertices that are, and any features.
class NewVertices {
 public:
  // `weights` has one for each neighbour, or none.
  absl::Status Add(absl::string_view name, std::span<const absl::string_view> neighbors,
                   std::span<const double> weights, NewFeatures features = {});
  // Refuses features, unless `graph` has some too.
  absl::Status CheckFeatures(const Graph& graph) const;

  // Finds the neighbours, and refuses unknown ones.
  absl::Status Resolve(const LiveNames& names);

  size_t size() const { return names_.size(); }
  absl::string_view Name(size_t i) const { return names_[i]; }
  bool has_features() const { return !features_.empty(); }
  NewFeatures FeaturesOf(size_t i) const {
    return i < features_.size() ? features_[i] : NewFeatures();
  }
  // These are for after Resolve().
  const std::vector<std::string>& warnings() const { return warnings_; }
  std::span<const Neighbor> Edges(size_t i) const {
    return std::span(edges_).subspan(starts_[i], starts_[i + 1] - starts_[i]);
  }

 private:
  NameList names_;
  NameList neighbors_;
  std::vector<Neighbor> edges_;
  std::vector<size_t> starts_ = {0};
  std::vector<NewFeatures> features_;  // Up to the last that has any.
  std::vector<std::string> warnings_;
};

// The vertices that a caller asks about: some of the graph's, and then new ones.
struct VertexChoice {
  // With no list and no new vertex, the candidates are meant. They come sorted by name.
  std::shared_ptr<const NameList> listed = nullptr;
  bool whole_graph = false;  // In place of a list. Also sorted by name.
  NewVertices added = {};
  bool skips_unknown = false;  // Of those that are listed. See WithoutUnknown().
};

// Vertices in the order that a caller wants them.
using VertexOrder = std::shared_ptr<const std::vector<VertexId>>;

// Finds each of `list` in `names`, refusing unknown ones as FindVertices() does. Without a list,
// finds all whose names start with `prefix`.
absl::StatusOr<VertexOrder> ResolveVertices(Owner& owner, const LiveNames& names,
                                            const NameList* list, absl::string_view role,
                                            absl::string_view prefix = "");

// A choice that a model has checked. It has one row for each vertex.
struct Selection {
  size_t size() const { return vertices->size() + added.size(); }
  bool IsNew(size_t row) const { return row >= vertices->size(); }
  std::string Name(size_t row) const {
    return IsNew(row) ? std::string(added.Name(row - vertices->size()))
                      : names.Name((*vertices)[row]);
  }
  std::span<const Neighbor> NewEdges(size_t row) const {
    return added.Edges(row - vertices->size());
  }

  NewFeatures FeaturesAt(size_t row) const {
    return IsNew(row) ? added.FeaturesOf(row - vertices->size()) : NewFeatures();
  }
  LookupQuery QueryAt(size_t row) const {
    if (!IsNew(row)) return (*vertices)[row];
    return NewVertex(NewEdges(row).begin(), NewEdges(row).end());
  }

  LiveNames names;  // The graph's, if there are new vertices.
  VertexOrder vertices;
  NewVertices added = {};
};

// For a choice that any vertex with one of `names` can be in. Without a list or a new vertex, all
// whose names start with `prefix` are meant.
absl::StatusOr<Selection> SelectIn(const LiveNames& names, VertexChoice choice, Owner& owner,
                                   absl::string_view prefix = "");

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_SELECTION_H_
