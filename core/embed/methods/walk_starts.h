#ifndef SCHURVEC_CORE_EMBED_METHODS_WALK_STARTS_H_
#define SCHURVEC_CORE_EMBED_METHODS_WALK_STARTS_H_

#include <span>

#include "core/embed/lookup.h"
#include "core/solve/walk_solver.h"

namespace schurvec {

// Finds where on the coarse graph the walks of any vertex start. Thread-safe.
class WalkStarts {
 public:
  // All that `input` refers to must outlive this.
  explicit WalkStarts(const EmbedInput& input);

  // Empty for a vertex of a dropped component.
  WalkStart Of(const LookupQuery& query) const;

  size_t bytes() const { return ResidentBytesOf(positions_); }

 private:
  WalkStart OfVertex(VertexId v) const;
  WalkStart OfNewVertex(NewVertex edges) const;
  WalkStart PushToKept(std::span<const Neighbor> weights) const;

  EmbedInput input_;
  // For each vertex, when it left the graph: its step in the record, or else the number of steps
  // plus its id in the coarse graph. Vertices of dropped components have kNoVertex.
  Array<VertexId> positions_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_WALK_STARTS_H_
