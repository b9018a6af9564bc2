#include "core/io/tables/id_sample.h"

#include <algorithm>
#include <functional>

namespace schurvec {

void IdSample::Add(const EdgeBatch& batch) {
  constexpr size_t kMostEdges = 4096;
  constexpr uint64_t kSearchedForLoops = uint64_t{1} << 18;
  const size_t count = batch.source_ids.size();
  if (!has_loop_ && seen_ < kSearchedForLoops) {
    has_loop_ = !std::ranges::equal(batch.source_ids, batch.target_ids, std::not_equal_to());
  }
  // The sample always holds the edges whose places are multiples of the spacing.
  for (uint64_t next = edges_.size() * spacing_; next < seen_ + count;
       next = edges_.size() * spacing_) {
    const size_t place = next - seen_;
    edges_.push_back({batch.source_ids[place], batch.target_ids[place],
                      batch.weights.empty() ? 1 : batch.weights[place]});
    if (edges_.size() < kMostEdges) continue;
    for (size_t i = 0; i < kMostEdges / 2; ++i) edges_[i] = edges_[2 * i];
    edges_.resize(kMostEdges / 2);
    spacing_ *= 2;
  }
  seen_ += count;
}

}  // namespace schurvec
