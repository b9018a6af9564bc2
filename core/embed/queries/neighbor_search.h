#ifndef SCHURVEC_CORE_EMBED_QUERIES_NEIGHBOR_SEARCH_H_
#define SCHURVEC_CORE_EMBED_QUERIES_NEIGHBOR_SEARCH_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/embed/queries/nearest.h"

namespace schurvec {

// Of some vectors, the rows that are not empty in the sense of empty_rows.h. An empty row has no
// neighbours and is nobody's.
struct UsableRows {
  static UsableRows Of(std::span<const float> vectors, size_t dimension,
                       const Execution& execution);

  // The peak memory of Of().
  static size_t PeakBytes(size_t rows) { return rows * (sizeof(double) + sizeof(uint32_t)); }

  size_t bytes() const { return rows.size() * sizeof(uint32_t); }

  double empty_length = 0;     // A vector that is no longer than this is empty.
  std::vector<uint32_t> rows;  // Ascending.
};

// NearestRows() for many queries at once, with filters. The answers have the same bytes.
struct NeighborSearch {
  // Says whether a query must not be given a row. Is called from any thread, and only for rows that
  // are near enough to matter.
  using Exclusion = std::function<bool(size_t query, size_t row)>;

  // For each of `queries`, finite vectors end to end, its `count` nearest among the candidates that
  // are not `excluded`, which may be unset. Fails only if cancelled.
  absl::StatusOr<std::vector<std::vector<NearRow>>> Run(std::span<const float> queries,
                                                        const Exclusion& excluded,
                                                        const Execution& execution) const;

  // How many queries to give Run() at a time. More would take more memory and be no faster.
  size_t BatchSize() const;

  // The peak memory of Run(), its result included.
  size_t PeakBytes(size_t queries, size_t threads) const;

  std::span<const float> rows;  // Finite vectors end to end.
  size_t dimension = 1;
  std::span<const uint32_t> candidates;  // The rows to choose from, ascending.
  Similarity similarity = Similarity::kCosine;
  size_t count = 1;         // At least 1.
  double empty_length = 0;  // A query that is no longer than this has no neighbours.
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_NEIGHBOR_SEARCH_H_
