#ifndef SCHURVEC_CORE_EMBED_QUERIES_NEAREST_H_
#define SCHURVEC_CORE_EMBED_QUERIES_NEAREST_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/base/execution.h"

namespace schurvec {

enum class Similarity : uint8_t { kCosine, kDotProduct };

// Of two finite vectors of one length. The cosine with a zero vector is 0.
float SimilarityOf(std::span<const float> a, std::span<const float> b, Similarity similarity);

double LengthOf(std::span<const float> vector);

struct NearRow {
  size_t row;
  float similarity;
};

// The order of neighbours: the more similar first, and the lower row on a tie.
inline bool IsNearer(const NearRow& a, const NearRow& b) {
  return a.similarity != b.similarity ? a.similarity > b.similarity : a.row < b.row;
}

// The `count` rows nearest to `query` apart from `skip`, in order. Exact. `rows` holds finite
// vectors of the query's length end to end.
std::vector<NearRow> NearestRows(std::span<const float> rows, std::span<const float> query,
                                 Similarity similarity, size_t count, std::optional<size_t> skip,
                                 const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_NEAREST_H_
