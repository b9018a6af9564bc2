#ifndef SCHURVEC_CORE_EMBED_RECOMMEND_STOCK_H_
#define SCHURVEC_CORE_EMBED_RECOMMEND_STOCK_H_

#include <array>
#include <cstdint>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/embed/options.h"
#include "core/embed/queries/model.h"
#include "core/embed/recommend/mix.h"
#include "core/graph/adjacency.h"
#include "core/graph/graph.h"
#include "core/graph/live_graph.h"
#include "core/graph/live_names.h"
#include "core/graph/sides.h"

namespace schurvec {

// What there is to recommend in one Graph, whatever has been laid over it since.
struct Stock {
  enum Side : uint8_t { kSources, kTargets, kAll };  // The last is that of a one-sided graph.

  Stock(const LiveGraph& graph, const Candidates& candidates);

  static size_t PeakBytes(const LiveGraph& graph) { return 16 * graph.names().id_limit(); }
  size_t bytes() const { return BytesOf(rows) + BytesOf(popular); }

  Side SideOf(const LiveNames& names, VertexId v) const {
    if (!is_two_sided) return kAll;
    if (names.is_directed()) return names.IsReceiver(v) ? kTargets : kSources;
    return (v < rows.size() ? v >= first_target : names.StartsWith(v, kTargetPrefix)) ? kTargets
                                                                                      : kSources;
  }

  // The side to offer to a vertex.
  static Side Opposite(Side side) {
    return side == kAll ? kAll : side == kSources ? kTargets : kSources;
  }

  // The side that the mix is fitted to offer.
  Side UsualSide() const {
    return !is_two_sided ? kAll : has_candidates[kTargets] ? kTargets : kSources;
  }

  double usual_weight;
  bool is_two_sided = false;  // So is a directed graph, whose senders are offered receivers.
  VertexId first_target = 0;
  Array<VertexId> rows;  // Of each vertex in the candidates' first block, or kNoVertex.
  std::array<bool, 3> has_candidates = {};  // By side. Of one that has none, all are offered.
  Array<VertexId> popular;                  // Every vertex, those with most edges first.
};

// Fits the mix to edges that it hides from itself. With a `pipeline`, it makes vectors by that, of
// the graph without those edges, so that no signal sees them.
absl::StatusOr<Mix> FitMix(const std::shared_ptr<const Graph>& graph, const Stock& stock,
                           const std::optional<Pipeline>& pipeline, const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_RECOMMEND_STOCK_H_
