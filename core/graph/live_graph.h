#ifndef SCHURVEC_CORE_GRAPH_LIVE_GRAPH_H_
#define SCHURVEC_CORE_GRAPH_LIVE_GRAPH_H_

#include <algorithm>
#include <cstdint>
#include <memory>
#include <ranges>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/base/prefetch.h"
#include "core/base/shared_map.h"
#include "core/graph/adjacency.h"
#include "core/graph/graph.h"
#include "core/graph/live_names.h"
#include "core/graph/name_list.h"

namespace schurvec {

// A change in the ids of one LiveGraph. Its parts apply in this order.
struct GraphEdits {
  struct Edge {
    VertexId u;
    VertexId v;
    double weight;  // 0 removes it.
  };

  size_t bytes() const { return added.bytes() + edges.size() * sizeof(Edge) + BytesOf(erased); }

  NameList added;
  std::vector<Edge> edges;  // Each changes a weight.
  Array<VertexId> erased;   // They have no edges left.
  size_t tie_count = 0;     // Among the edges.
};

// A Graph with changes laid over it, each of which costs about the same whatever the size of the
// graph. A copy is a snapshot, and costs nothing.
class LiveGraph {
 public:
  // As its user counts, to whom copies and ties are nothing.
  struct Census {
    size_t vertices;
    size_t edges;
    double total_weight;
  };

  explicit LiveGraph(std::shared_ptr<const Graph> base)
      : base_(std::move(base)),
        names_({base_, &base_->names()}),
        features_(base_->features()),
        edge_count_(base_->edge_count()),
        total_weight_(base_->total_weight()) {}

  const std::shared_ptr<const Graph>& base() const { return base_; }
  const LiveNames& names() const { return names_; }
  size_t edge_count() const { return edge_count_; }
  double total_weight() const { return static_cast<double>(total_weight_); }
  // Of a directed graph.
  double tie_weight() const { return Weight(0, names_.ReceiverOf(0), base_->adjacency()); }
  Census census() const;
  // Of the changes alone.
  size_t bytes() const;

  size_t NeighborCount(VertexId v) const {
    const Patch* const patch = patches_.Find(v);
    return BaseArcs(v).size() + (patch != nullptr ? patch->gained : 0);
  }

  // 0 if there is no such edge.
  double Weight(VertexId u, VertexId v) const;

  // Calls `visit(neighbor, weight)` for each edge of `v`, by ascending id.
  template <typename Visit>
  void ForEachNeighbor(VertexId v, Visit visit) const {
    const Adjacency& base = base_->adjacency();
    const auto arcs = BaseArcs(v);
    auto arc = arcs.begin();
    if (const Patch* const patch = patches_.Find(v)) {
      for (const auto [u, weight] : patch->arcs) {
        for (; arc != arcs.end() && base.targets[*arc] <= u; ++arc) {
          if (base.targets[*arc] < u) visit(base.targets[*arc], base.Weight(*arc));
        }
        if (weight > 0) visit(u, weight);
      }
    }
    for (; arc != arcs.end(); ++arc) visit(base.targets[*arc], base.Weight(*arc));
  }

  // The same for about `most` of them at most, evenly spread, at a cost that follows that number.
  template <typename Visit>
  void ForSomeNeighbors(VertexId v, size_t most, Visit visit) const {
    const Patch* const patch = patches_.Find(v);
    const auto arcs = BaseArcs(v);
    const size_t stride =
        DivideRoundingUp(arcs.size() + (patch != nullptr ? patch->arcs.size() : 0), most);
    if (stride <= 1) return ForEachNeighbor(v, visit);
    const Adjacency& base = base_->adjacency();
    for (size_t i = v % stride; i < arcs.size(); i += stride) {
      const VertexId u = base.targets[arcs[static_cast<ptrdiff_t>(i)]];
      if (patch == nullptr || !std::ranges::binary_search(patch->arcs, u, {}, &Neighbor::vertex))
        visit(u, base.Weight(arcs[static_cast<ptrdiff_t>(i)]));
    }
    for (size_t i = 0; patch != nullptr && i < patch->arcs.size(); i += stride) {
      if (patch->arcs[i].weight > 0) visit(patch->arcs[i].vertex, patch->arcs[i].weight);
    }
  }

  void FetchNeighborsSoon(VertexId v) const {
    if (const auto arcs = BaseArcs(v); !arcs.empty())
      FetchSoon(&base_->adjacency().targets[arcs.front()]);
  }

  // Gives each edge once, and each vertex that has none. A failure stops it.
  absl::Status Export(
      absl::FunctionRef<absl::Status(const std::string&, const std::string&, double)> take_edge,
      absl::FunctionRef<absl::Status(const std::string&)> take_vertex) const;

  void AddVertex(absl::string_view name) { names_.Add(name); }
  void SetWeight(VertexId u, VertexId v, double weight);
  void EraseVertex(VertexId v) { names_.Erase(v); }
  void Apply(const GraphEdits& edits);
  // Only Fold() heeds them.
  void SetFeatures(std::shared_ptr<const Features> features) { features_ = std::move(features); }

  // The arrays, and so the fingerprint, that building this graph afresh would give.
  Graph Fold(Cleanup cleanup, const Execution& execution) const;
  // A bound on the memory of that, its result included, if so many `more` come first.
  size_t FoldingBytes(size_t more_edges = 0, size_t more_name_bytes = 0) const;

 private:
  struct Patch {
    std::vector<Neighbor>
        arcs;  // Ascending. They overrule the base's, and weigh 0 if they are gone.
    ptrdiff_t gained = 0;
  };

  std::ranges::iota_view<uint64_t, uint64_t> BaseArcs(VertexId v) const {
    const Array<uint64_t>& offsets = base_->adjacency().offsets;
    if (v >= base_->vertex_count()) return {};
    return std::views::iota(offsets[v], offsets[v + 1]);
  }

  static double Weight(VertexId u, VertexId v, const Adjacency& base);

  std::shared_ptr<const Graph> base_;
  LiveNames names_;
  std::shared_ptr<const Features> features_;
  SharedMap<Patch> patches_;
  size_t patched_arcs_ = 0;
  size_t edge_count_;
  long double total_weight_;
};

// For a graph that outlives the result.
inline LiveGraph ViewOf(const Graph& graph) { return LiveGraph({std::shared_ptr<void>(), &graph}); }

// The geometric mean of the weights, from a sample. It is 1 without weights.
double UsualWeight(const Adjacency& adjacency);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_LIVE_GRAPH_H_
