#ifndef SCHURVEC_CORE_IO_READ_GRAPH_H_
#define SCHURVEC_CORE_IO_READ_GRAPH_H_

#include <string>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/graph/edge_batch.h"
#include "core/graph/graph.h"
#include "core/io/read_options.h"

namespace schurvec {

// Gives `sink` the graph in the file, pipe or folder of parts at `path`, or on standard input if
// that is "-". The file may be compressed, and in any format of docs/formats.md.
//
// `sink` is called from any thread, but never twice at once. Each batch passes CheckEdgeBatch(),
// its names are valid UTF-8, and it takes under 3 MiB as a message. A failure of `sink` is returned
// as it is. A fault in the file, or a file that cannot be opened, is INVALID_ARGUMENT and names the
// place. Faults can come to light at the very end, so discard what `sink` got if this fails.
absl::Status ReadEdges(const std::string& path, const ReadOptions& options, const EdgeSink& sink,
                       const Execution& execution);

// ReadEdges() into a GraphBuilder.
absl::StatusOr<Graph> ReadGraph(const std::string& path, const ReadOptions& options,
                                const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_READ_GRAPH_H_
