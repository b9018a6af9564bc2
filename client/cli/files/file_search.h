#ifndef SCHURVEC_CLIENT_CLI_FILES_FILE_SEARCH_H_
#define SCHURVEC_CLIENT_CLI_FILES_FILE_SEARCH_H_

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "client/cli/files/embedding_file.h"
#include "core/embed/neighbor_search.h"
#include "core/graph/graph.h"

namespace schurvec::cli {

struct NamedNeighbor {
  absl::string_view name;
  float similarity;
};

// Takes the neighbours of one query, whose name is empty if it is a vector.
using ListSink =
    std::function<absl::Status(absl::string_view query, std::span<const NamedNeighbor>)>;

// What BulkNeighbors does for a stored embedding, for a file of vectors.
class FileSearch {
 public:
  struct Options {
    int count = 10;
    Similarity similarity = Similarity::kCosine;
    std::string prefix;
  };

  // `file` and `execution` must outlive this.
  FileSearch(const EmbeddingFile& file, const Options& options, const Execution& execution);

  // From now on a vertex is not given those that it has an edge to in `graph`, which must outlive
  // this. Refuses a graph that has none of the rows.
  absl::Status LeaveOutLinked(const Graph& graph);

  absl::Status NearRows(std::span<const size_t> rows, const ListSink& sink) const;
  absl::Status NearVectors(std::span<const float> vectors, const ListSink& sink) const;

 private:
  NeighborSearch Search(double empty_length) const;
  bool AreLinked(size_t row, size_t other) const;
  absl::Status Give(absl::string_view query, const std::vector<NearRow>& nearest,
                    const ListSink& sink) const;

  const VectorsFile& vectors_;
  const Options options_;
  const Execution& execution_;
  UsableRows usable_;  // Less repeats, and those without the prefix.
  const Graph* graph_ = nullptr;
  std::vector<VertexId> vertex_of_row_;  // In that graph, or kNoVertex.
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_FILE_SEARCH_H_
