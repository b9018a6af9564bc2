#ifndef SCHURVEC_CORE_EVALUATE_HOLD_OUT_H_
#define SCHURVEC_CORE_EVALUATE_HOLD_OUT_H_

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/graph/edge_batch.h"
#include "core/graph/graph.h"
#include "core/graph/terminals.h"

namespace schurvec {

// Two vertices, the lower first, and whether an edge joins them.
struct LinkPair {
  VertexId u = 0;
  VertexId v = 0;
  bool is_edge = false;

  friend auto operator<=>(const LinkPair&, const LinkPair&) = default;
};

// The paper's terminal link prediction task. Removes edges between terminals in a random order,
// passing over any that would split a component, until half are gone. Then draws as many different
// pairs of terminals without an edge. Either kind can run out first, and the other then stops at
// the same number. In a two-sided graph, those pairs join the two sides too. Returns both, sorted.
std::vector<LinkPair> HoldOutLinks(const Graph& graph, const TerminalSet& terminals, uint64_t seed);

// How many of the `pairs` that are marked `is_edge` as given have an edge in `graph`.
size_t CountPairsInGraph(const Graph& graph, std::span<const LinkPair> pairs, bool is_edge);

// The baseline that an embedding must beat: for each of `vertices`, a vector whose one entry is
// log(1 + its neighbours), once the edges among the `held_out` pairs are gone.
std::vector<float> DegreeFeatures(const Graph& graph, std::span<const VertexId> vertices,
                                  std::span<const LinkPair> held_out);

// Sends every vertex of `graph` to `sink`, and every edge but those among the sorted `pairs`. Each
// batch takes under 3 MiB as a message.
absl::Status SendGraphWithout(const Graph& graph, std::span<const LinkPair> pairs,
                              const EdgeSink& sink);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EVALUATE_HOLD_OUT_H_
