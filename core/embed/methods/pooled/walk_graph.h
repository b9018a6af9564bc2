#ifndef SCHURVEC_CORE_EMBED_METHODS_POOLED_WALK_GRAPH_H_
#define SCHURVEC_CORE_EMBED_METHODS_POOLED_WALK_GRAPH_H_

#include <span>
#include <vector>

#include "core/embed/embed.h"
#include "core/solve/walk_solver.h"

namespace schurvec::pooled {

// The coarse graph, with what each step of the method asks of it again and again.
struct WalkGraph {
  // All that `job` refers to must outlive this.
  WalkGraph(const EmbedInput& job, const Execution& execution);

  size_t size() const { return pivots.size(); }
  size_t bytes() const { return ResidentBytesOf(pivots, name_hashes); }
  VertexId OriginOf(VertexId v) const { return input.coarse.kept.origins[v]; }

  // Where a walk from `v` is after one step, if it takes one.
  void FirstSteps(VertexId v, WalkStart& steps) const;

  EmbedInput input;
  const Adjacency& adjacency;
  const Array<double>& slack;
  Array<double> pivots;  // Degree plus slack.
  Array<uint64_t> name_hashes;
  std::vector<VertexId> terminals;
};

// For a loop that is `at` one of `vertices`, starts to load the rows that it will soon need.
void FetchAhead(const Adjacency& adjacency, std::span<const VertexId> vertices, size_t at);

// Short enough to share out evenly, and long enough to be worth a task.
inline constexpr size_t kVerticesPerTask = 2048;

}  // namespace schurvec::pooled

#endif  // SCHURVEC_CORE_EMBED_METHODS_POOLED_WALK_GRAPH_H_
