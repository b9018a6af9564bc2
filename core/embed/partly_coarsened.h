#ifndef SCHURVEC_CORE_EMBED_PARTLY_COARSENED_H_
#define SCHURVEC_CORE_EMBED_PARTLY_COARSENED_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/embed/embed.h"
#include "core/embed/named_vectors.h"
#include "core/graph/merge_edges.h"
#include "core/graph/name_table.h"

namespace schurvec {

// A graph that was coarsened elsewhere, as it arrives, with the little that the methods need of the
// original. The order of its vertices and of its edges changes nothing.
class PartlyCoarsened {
 public:
  struct Vertex {
    int64_t key;  // What its edges call it.
    absl::string_view name;
    double slack;
    double original_degree;
    bool is_terminal;
  };

  // For planning. Sizes are doubles, as in estimate.h.
  struct Size {
    double terminals;
    double other_vertices;
    double edges;
    double bytes_per_name;
  };

  // About the most memory that such a graph takes, from its first vertex to its result.
  static double PeakBytes(const Size& size, const Pipeline& pipeline, size_t threads);

  explicit PartlyCoarsened(double original_weight) : original_weight_(original_weight) {}

  absl::Status AddVertex(const Vertex& vertex);

  // Between the keys of vertices that were added, each edge once. The weights include theta.
  absl::Status AddEdges(std::span<const int64_t> sources, std::span<const int64_t> targets,
                        std::span<const double> weights);

  // Coarsens further, as the pipeline says, and embeds. Its theta must be the one used so far.
  absl::StatusOr<NamedVectors> Embed(const Pipeline& pipeline, const Execution& execution) &&;

 private:
  struct Entry {
    NameToken token;
    bool is_terminal;
    double slack;
    double original_degree;
  };

  absl::StatusOr<Graph> BuildGraph(const Execution& execution);

  double original_weight_;
  NameTable names_;
  absl::flat_hash_map<int64_t, NameToken> tokens_;
  Array<Entry> entries_;
  std::vector<EdgeBlock> blocks_;  // Their ends are tokens until BuildGraph().
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_PARTLY_COARSENED_H_
