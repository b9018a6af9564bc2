#ifndef SCHURVEC_CORE_EMBED_LOOKUP_H_
#define SCHURVEC_CORE_EMBED_LOOKUP_H_

#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "core/embed/embed.h"

namespace schurvec {

// A vertex that is not in the graph, by its edges to vertices that are. Weights must be valid.
using NewVertex = std::vector<Neighbor>;
using LookupQuery = std::variant<VertexId, NewVertex>;

// Gives any vertex a vector in the frame of a pooled or NetMFSC embedding. Thread-safe.
class VertexLookup {
 public:
  // `embedding` is Embed(input). It, and all that `input` refers to, must outlive the result.
  // Other methods are refused with FAILED_PRECONDITION: they only have terminals.
  //
  // `system` is the one that Embed() kept. Without it, it is made again at the cost of some sweeps
  // over the coarse graph, and the vectors are the same.
  static absl::StatusOr<VertexLookup> Create(const EmbedInput& input, const Embedding& embedding,
                                             const Execution& execution,
                                             std::shared_ptr<const LinearSystem> system = nullptr);
  VertexLookup(VertexLookup&&) noexcept;
  ~VertexLookup();

  // One row of `dimension` floats for each query. A terminal gets its stored row, and a vertex of
  // a dropped component zeros. NetMFSC solves for the others, 64 at a time, to the embedding's
  // tolerance; the pooled method has solved for all of them in Create().
  absl::StatusOr<Array<float>> Vectors(std::span<const LookupQuery> queries,
                                       const Execution& execution) const;

  size_t bytes() const;  // With the system, even if that is shared.

  // Whether so many queries in one call cost much less than they do a few thousand at a time.
  bool GainsFromAsManyAs(size_t queries) const;

  // The memory that Vectors() needs beside bytes(), its result included.
  double WorkingBytes(size_t queries, size_t threads) const;

  // The peak memory of Create() followed by Vectors() for `queries` vertices.
  static double PeakBytes(const EmbedInput& input, const Embedding& embedding, size_t queries,
                          size_t threads);

 private:
  struct State;
  explicit VertexLookup(std::unique_ptr<const State> state);

  std::unique_ptr<const State> state_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_LOOKUP_H_
