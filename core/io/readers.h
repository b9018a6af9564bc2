#ifndef SCHURVEC_CORE_IO_READERS_H_
#define SCHURVEC_CORE_IO_READERS_H_

#include "core/io/bytes/input.h"
#include "core/io/read_graph.h"
#include "core/io/read_lists.h"
#include "core/io/read_vectors.h"

// The public readers, for bytes that need not come from a path.
namespace schurvec {

absl::Status ReadEdges(Input input, const ReadOptions& options, const EdgeSink& sink,
                       const Execution& execution);
absl::StatusOr<Graph> ReadGraph(Input input, const ReadOptions& options,
                                const Execution& execution);
// ReadGraph(), which also takes `directed`. See core/graph/direction.h.
absl::StatusOr<Graph> ReadAnyGraph(const std::string& path, const ReadOptions& options,
                                   const Execution& execution);
absl::Status CheckSidesOrDirection(const ReadOptions& options);
absl::StatusOr<NamesFile> ReadNames(Input input, const ListOptions& options = {});
absl::StatusOr<LabelsFile> ReadLabels(Input input, const ListOptions& options = {});
absl::StatusOr<PairsFile> ReadPairs(Input input, const ListOptions& options = {});
absl::StatusOr<VectorsFile> ReadVectors(Input input, const ListOptions& options = {});

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_READERS_H_
