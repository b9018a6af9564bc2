#ifndef SCHURVEC_CORE_GRAPH_EVENTS_H_
#define SCHURVEC_CORE_GRAPH_EVENTS_H_

#include <cstdint>
#include <string>

#include "core/graph/edge_batch.h"

namespace schurvec {

// Passes on edges as *events*: each then adds its weight, or 1, to its pair, whichever way round it
// was written. By the rules of GraphBuilder, that takes a weight for each and one order for each
// pair.
// The two arcs of a `directed` pair stay apart.
EdgeSink CountingEvents(EdgeSink sink, bool directed);

// What to tell of a graph without weights whose rows repeat, or nothing. A list that has each edge
// in both directions is usual, so it does not count.
std::string NoteOnRepeats(uint64_t edges, uint64_t merged_edges, double total_weight);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_EVENTS_H_
