#ifndef SCHURVEC_CORE_EMBED_INDEX_FRONTIER_H_
#define SCHURVEC_CORE_EMBED_INDEX_FRONTIER_H_

#include <algorithm>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "absl/functional/function_ref.h"
#include "core/graph/adjacency.h"

namespace schurvec {

// A walk that is spread thinner than this is not followed.
inline constexpr double kThinWalk = 0.003;

// Amounts on a few vertices that are passed on from one to the next, first come first served.
class Frontier {
 public:
  void Add(VertexId v, double amount) {
    const auto [found, is_new] = places_.try_emplace(v, amounts_.size());
    if (is_new) amounts_.push_back({v, 0});
    amounts_[found->second].weight += amount;
    queue_.push_back(found->second);
  }

  // Offers each amount above `least` to `pass_on(v, amount)`, which may add more. It says whether
  // it took the amount. The work is bounded, even if walks hardly ever end.
  void Spread(double least, absl::FunctionRef<bool(VertexId, double)> pass_on) {
    constexpr size_t kMostSteps = 1 << 14;
    for (size_t next = 0; next < std::min(queue_.size(), kMostSteps); ++next) {
      const auto [v, amount] = amounts_[queue_[next]];
      if (amount > least && pass_on(v, amount)) amounts_[queue_[next]].weight -= amount;
    }
  }

  // What is left, in the order of arrival.
  std::span<const Neighbor> amounts() const { return amounts_; }

 private:
  absl::flat_hash_map<VertexId, size_t> places_;
  absl::InlinedVector<Neighbor, 32> amounts_;
  absl::InlinedVector<size_t, 64> queue_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_INDEX_FRONTIER_H_
