#ifndef SCHURVEC_CORE_EMBED_RECOMMEND_MIX_H_
#define SCHURVEC_CORE_EMBED_RECOMMEND_MIX_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/embed/recommend/signals.h"

namespace schurvec {

// A shortlist, and which of its items were right.
struct Lesson {
  std::vector<Signals> signals;
  std::vector<uint32_t> right;
};

// Turns signals into a score: a fixed weighted sum, and a small network that corrects it. Without a
// fit, the network gives 0. It is stored as it is, and one of another size is fitted again.
struct Mix {
  static constexpr size_t kUnits = 16;

  // The network under which a softmax over each shortlist best finds the right items. With too few
  // lessons, there is none.
  static absl::StatusOr<Mix> Fit(std::vector<Lesson> lessons, const Execution& execution);

  // Each is above 0.
  std::vector<float> Scores(std::span<const Signals> signals) const;

  uint32_t is_fitted = 0;
  uint32_t knows_cosines = 0;  // If not, they only count in the fixed sum.
  // The network takes (signal - mean) * scale.
  Signals means = {};
  Signals scales = {};
  // For each signal, and then a constant: its weight in each unit, and last in the output itself.
  // After those come the weights of the units in the output.
  std::array<float, (cue::kCount + 2) * (kUnits + 1)> weights = {};
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_RECOMMEND_MIX_H_
