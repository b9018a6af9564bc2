#ifndef SCHURVEC_CORE_EMBED_METHODS_POOLED_LOCAL_PART_H_
#define SCHURVEC_CORE_EMBED_METHODS_POOLED_LOCAL_PART_H_

#include <optional>

#include "absl/container/flat_hash_map.h"
#include "core/dense/tile.h"
#include "core/embed/methods/pooled/vectors.h"
#include "core/embed/methods/pooled/walk_graph.h"

namespace schurvec::pooled {

// The local part leaves out walks whose chance is no more than this.
inline constexpr double kLeastChance = 0.03;
// Of a vertex's own signs.
inline constexpr float kOwnWeight = 0.25;

// A vertex, of the coarse graph or not, as far as its vector depends on it.
struct Walker {
  std::optional<uint64_t> name_hash;  // A new vertex has none.
  VertexId original = kNoVertex;      // Itself, or another of its component.
  double degree = 0;                  // In the original graph. With 0, the vector is zero.
  WalkStart steps;                    // Where on the coarse graph its first step leads.
};

// A random vector that a vertex shares in part with those very near it. Thread-safe.
class LocalPart {
 public:
  // `graph` must outlive this.
  LocalPart(const WalkGraph& graph, const Execution& execution);

  Surroundings Of(const Walker& walker) const;

  size_t bytes() const;
  static double Bytes(double vertices, double arcs, double terminals);

 private:
  struct Component {
    uint64_t least_name_hash = ~uint64_t{0};
    size_t terminals = 0;
  };

  const WalkGraph& graph_;
  // Each vertex's likely steps, from its offset up to its end.
  Array<uint64_t> offsets_;
  Array<uint64_t> ends_;
  Array<SparseEntry> likely_steps_;
  absl::flat_hash_map<VertexId, Component> components_;
};

}  // namespace schurvec::pooled

#endif  // SCHURVEC_CORE_EMBED_METHODS_POOLED_LOCAL_PART_H_
