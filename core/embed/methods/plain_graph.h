#ifndef SCHURVEC_CORE_EMBED_METHODS_PLAIN_GRAPH_H_
#define SCHURVEC_CORE_EMBED_METHODS_PLAIN_GRAPH_H_

#include "core/graph/adjacency.h"

namespace schurvec {

// A weighted graph without slack.
struct PlainGraph {
  explicit PlainGraph(const Adjacency& arcs) : adjacency(arcs), degrees(arcs.vertex_count()) {
    for (VertexId v = 0; v < size(); ++v) volume += degrees[v] = adjacency.WeightedDegree(v);
  }

  size_t size() const { return degrees.size(); }

  const Adjacency& adjacency;
  Array<double> degrees;
  double volume = 0;  // The sum of the degrees.
};

// For estimates.
struct GraphSize {
  double vertices;
  double arcs;
};

inline GraphSize SizeOf(const Adjacency& adjacency) {
  return {static_cast<double>(adjacency.vertex_count()),
          static_cast<double>(adjacency.arc_count())};
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_PLAIN_GRAPH_H_
