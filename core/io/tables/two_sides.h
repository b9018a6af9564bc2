#ifndef SCHURVEC_CORE_IO_TABLES_TWO_SIDES_H_
#define SCHURVEC_CORE_IO_TABLES_TWO_SIDES_H_

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "core/graph/edge_batch.h"
#include "core/io/tables/doubts.h"

// The doubt that a table numbers two kinds of thing, each on its own, so that user 7 and film 7
// have become one vertex.
namespace schurvec {

// A few thousand evenly spaced edges between integers. The first rows of a sorted file would say
// nothing of its ranges.
class IdSample {
 public:
  using Edge = std::pair<int64_t, int64_t>;

  void Add(const EdgeBatch& batch);

  const std::vector<Edge>& edges() const { return edges_; }
  bool has_loop() const { return has_loop_; }  // Among the first million edges, sampled or not.

 private:
  std::vector<Edge> edges_;
  uint64_t seen_ = 0;
  uint64_t spacing_ = 1;
  bool has_loop_ = false;
};

// Whether the header names two kinds, as "userId,movieId" does.
bool NamesTwoKinds(const SampledTable& table);

// Whether the rows go on with a rating and a time.
bool HoldsTimedRatings(const SampledTable& table);

// Whether the ids alone look like two numberings.
bool HasTwoRanges(const IdSample& ids);

// A warning if some id is on both sides, and either the ids or the `table`, if any, suggest two
// kinds.
std::string DoubtTwoSides(const IdSample& ids, const SampledTable* table);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_TWO_SIDES_H_
