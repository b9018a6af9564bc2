#ifndef SCHURVEC_CORE_COARSEN_SHRINKING_GRAPH_H_
#define SCHURVEC_CORE_COARSEN_SHRINKING_GRAPH_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/graph/adjacency.h"

namespace schurvec {

inline constexpr char kCoarsenLessAdvice[] = "use a lower max degree, or the contraction coarsener";

// A graph with slack, which stands for the matrix diag(degree + slack) - adjacency.
struct SlackGraph {
  Array<VertexId> origins;  // Ascending: each vertex's id in the graph that this one came from.
  Adjacency adjacency;      // Rows are in no particular order.
  Array<double> slack;

  size_t vertex_count() const { return origins.size(); }
  size_t bytes() const { return BytesOf(origins) + adjacency.bytes() + BytesOf(slack); }
  std::optional<VertexId> Find(VertexId origin) const {
    const auto found = std::lower_bound(origins.begin(), origins.end(), origin);
    if (found == origins.end() || *found != origin) return std::nullopt;
    return static_cast<VertexId>(found - origins.begin());
  }
  double Diagonal(VertexId v) const { return adjacency.WeightedDegree(v) + slack[v]; }
};

// Scratch space in which one thread at a time assembles rows of a ShrinkingGraph.
class RowBuffer {
 public:
  explicit RowBuffer(size_t vertex_count) : places_(vertex_count, 0) {}

  // The number of entries that were read to assemble the last row.
  size_t entries_read() const { return entries_read_; }

 private:
  friend class ShrinkingGraph;

  Array<uint32_t> places_;  // Where each vertex is in `row_`. Stale values do no harm.
  Array<Neighbor> row_;
  std::vector<uint32_t> links_;
  size_t entries_read_ = 0;
};

// A graph with slack whose vertices are being removed.
//
// Edges are never edited. A row is its original arcs plus scaled *bundles*, which rows can share,
// and is only added up when someone asks for it. So joining k vertices into a clique costs k and
// not k squared, and a hub costs nothing until the end.
class ShrinkingGraph {
 public:
  using Bundle = std::span<const Neighbor>;

  // The edges of `base`, which must outlive this, multiplied by `scale`. Slack starts at zero.
  ShrinkingGraph(const Adjacency& base, double scale);

  size_t id_limit() const { return vertices_.size(); }
  size_t vertex_count() const { return vertex_count_; }
  bool Contains(VertexId v) const { return (present_[v / 64] >> (v % 64) & 1) != 0; }
  double& slack(VertexId v) { return vertices_[v].slack; }
  double slack(VertexId v) const { return vertices_[v].slack; }

  // Before anything was removed.
  size_t base_arc_count() const { return base_.arc_count(); }
  double BaseDegree(VertexId v) const { return scale_ * base_.WeightedDegree(v); }
  template <typename Visit>
  void ForEachBaseNeighbor(VertexId v, Visit visit) const {
    base_.ForEachNeighbor(v, [&](VertexId u, double weight) { visit(u, scale_ * weight); });
  }

  // Fails if the work was cancelled, if a result of `edges` edges is past the limit, or if that
  // result, this graph and `other_bytes` do not fit in memory together.
  absl::Status CheckRoom(size_t edges, size_t other_bytes, const Execution& execution) const;

  // A lower bound on the number of neighbours. It starts exact, and the caller keeps it true.
  uint32_t& degree_bound(VertexId v) { return vertices_[v].degree_bound; }
  uint32_t degree_bound(VertexId v) const { return vertices_[v].degree_bound; }

  void Remove(VertexId v);

  // Room for a bundle, which lives as long as this graph.
  std::span<Neighbor> NewBundle(size_t size);

  // Adds `scale` times `bundle` to the row of `v`, leaving out `v` itself. The caller keeps the
  // graph symmetric.
  void AddToRow(VertexId v, Bundle bundle, double scale) {
    links_.push_back(
        {bundle.data(), scale, static_cast<uint32_t>(bundle.size()), vertices_[v].newest_link});
    vertices_[v].newest_link = static_cast<uint32_t>(links_.size() - 1);
  }

  // Joins each pair in `factor` by the product of their weights. It is not copied, so it must stay
  // valid for as long as rows are read.
  void AddClique(Bundle factor);

  // The neighbours of `v`, valid until `buffer` is next used. Both ends of an edge add the same
  // terms in the same order, and an edge whose weight underflows is gone from both.
  Bundle Row(VertexId v, RowBuffer& buffer) const;

  // Stores `row`, which Row(v) just returned, so that its parts need not be added up again.
  void Flatten(VertexId v, Bundle row);

  // Brings what Row() will read for up to kPrefetchBatch vertices into the cache. One row is a
  // chain of dependent cache misses, but the chains of many can be followed at once.
  static constexpr size_t kPrefetchBatch = 32;
  void Prefetch(std::span<const VertexId> batch) const;

  // Hints that the neighbours of `batch`, which was prefetched, will soon be updated.
  void PrefetchNeighbors(std::span<const VertexId> batch) const;

  // The vertices that remain, renumbered. Checks for room as it goes.
  absl::StatusOr<SlackGraph> Remainder(size_t other_bytes, const Execution& execution) const;

 private:
  size_t MaxEdges() const;
  size_t LeastEdges() const;

  // Every chain of links ends in one of these.
  static constexpr uint32_t kThenBase = 0;
  static constexpr uint32_t kThenNothing = 1;

  struct Vertex {
    double slack;
    uint32_t newest_link;
    uint32_t degree_bound;
  };

  struct Link {
    const Neighbor* entries;
    double scale;
    uint32_t size;
    uint32_t older;
  };

  const Adjacency& base_;
  double scale_;
  Array<Vertex> vertices_;
  Array<uint64_t> present_;
  size_t vertex_count_;
  Array<Link> links_;
  std::vector<Array<Neighbor>> bundle_pages_;
  size_t bundle_entries_ = 0;
  Bundle largest_clique_;

  // Long rows are flattened again and again, so each copy must free the last.
  absl::flat_hash_map<VertexId, std::vector<Neighbor>> long_rows_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_COARSEN_SHRINKING_GRAPH_H_
