#ifndef SCHURVEC_CORE_IO_TABLES_ID_SAMPLE_H_
#define SCHURVEC_CORE_IO_TABLES_ID_SAMPLE_H_

#include <cstdint>
#include <vector>

#include "core/graph/edge_batch.h"

namespace schurvec {

// A few thousand evenly spaced edges between integers. The first rows of a sorted file would say
// nothing of its ranges.
class IdSample {
 public:
  struct Edge {
    int64_t source;
    int64_t target;
    double weight;  // 1 if there is none.
  };

  void Add(const EdgeBatch& batch);

  const std::vector<Edge>& edges() const { return edges_; }
  bool has_loop() const { return has_loop_; }  // Near the start, sampled or not.

 private:
  std::vector<Edge> edges_;
  uint64_t seen_ = 0;
  uint64_t spacing_ = 1;
  bool has_loop_ = false;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_ID_SAMPLE_H_
