#ifndef SCHURVEC_CORE_GRAPH_DIRECTION_H_
#define SCHURVEC_CORE_GRAPH_DIRECTION_H_

// A directed graph is held as an undirected one with two *copies* of each vertex. The arc u -> v
// joins the *sender* of u to the *receiver* of v, and a *tie* of a usual weight joins the two
// copies of a vertex. So coarsening, updates and the index need not know of direction.
//
// A sender has the vertex's own name. A receiver has one that is not UTF-8, so nobody can ask for
// it, and that sorts last. Of n vertices, the receiver of v is therefore n + v.

#include <string>

#include "absl/strings/string_view.h"
#include "core/graph/adjacency.h"
#include "core/graph/vertex_names.h"

namespace schurvec {

bool IsDirected(const VertexNames& names);

// These are stored, so they must never change.
std::string ReceiverName(absl::string_view name);

VertexNames WithReceivers(const VertexNames& senders);

// Gives every tie the median weight of the arcs, whatever it had.
void WeighTies(Adjacency& adjacency);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_DIRECTION_H_
