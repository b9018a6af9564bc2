#ifndef SCHURVEC_CORE_EMBED_RECOMMEND_SIGNALS_H_
#define SCHURVEC_CORE_EMBED_RECOMMEND_SIGNALS_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/graph/adjacency.h"

namespace schurvec {

// What is known of one item for one vertex, the *asker*. docs/methods.md defines each.
namespace cue {

inline constexpr size_t kWalkCount = 8;
inline constexpr size_t kPeerCount = 3;

enum Place : uint8_t {
  // Walks of three steps, by way of *peers*, in several weightings.
  kWide,
  kClose,
  // Walks of two steps, which end on an item only in a one-sided graph.
  kShared = kWalkCount,
  kSharedRare,
  kSharedCount,
  // How like the asker's own items it is.
  kLikest,
  kLikeness,
  kFollows,
  kDegree,
  kCosineToAsker,
  kCosineToOwn,
  // These are the same for all items.
  kOwnCount,
  kOwnDegree,
  kOwnAgreement,
  kStrength,
  kCount = 24,  // With some to spare, for the sake of whole vector registers.
};

}  // namespace cue

using Signals = std::array<float, cue::kCount>;

// The items that are worth scoring for one asker.
struct Shortlist {
  // Fills in the signals that come from vectors. `asker` may be empty, and `vector_of` gives null
  // for a vertex that has none.
  void AddCosines(std::span<const float> asker, size_t dimension,
                  absl::FunctionRef<const float*(VertexId)> vector_of);

  std::vector<VertexId> own;  // Those of its neighbours that count.
  std::vector<VertexId> items;
  std::vector<Signals> signals;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_RECOMMEND_SIGNALS_H_
