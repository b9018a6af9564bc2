// The nearest rows to one query, by scoring every row in double. neighbor_search.cc is for many
// queries at once, and gives the same scores.

#include "core/embed/queries/nearest.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "core/base/array.h"

// Highway compiles this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/embed/queries/nearest.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace schurvec::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Sums in double, so that no finite input overflows and near ties fall as they do on paper.
double Compare(std::span<const float> a, std::span<const float> b, Similarity similarity) {
  constexpr hn::ScalableTag<double> kDoubles;
  constexpr hn::Rebind<float, decltype(kDoubles)> kFloats;
  constexpr size_t kStep = hn::MaxLanes(kDoubles);
  auto dots = hn::Zero(kDoubles);
  auto a_squares = dots;
  auto b_squares = dots;
  size_t i = 0;
  for (; i + kStep <= a.size(); i += kStep) {
    const auto x = hn::PromoteTo(kDoubles, hn::LoadU(kFloats, &a[i]));
    const auto y = hn::PromoteTo(kDoubles, hn::LoadU(kFloats, &b[i]));
    dots = hn::MulAdd(x, y, dots);
    a_squares = hn::MulAdd(x, x, a_squares);
    b_squares = hn::MulAdd(y, y, b_squares);
  }
  double dot = hn::GetLane(hn::SumOfLanes(kDoubles, dots));
  double a_square = hn::GetLane(hn::SumOfLanes(kDoubles, a_squares));
  double b_square = hn::GetLane(hn::SumOfLanes(kDoubles, b_squares));
  for (; i < a.size(); ++i) {
    dot += double{a[i]} * b[i];
    a_square += double{a[i]} * a[i];
    b_square += double{b[i]} * b[i];
  }
  return similarity == Similarity::kCosine && dot != 0 ? dot / std::sqrt(a_square * b_square) : dot;
}

}  // namespace
}  // namespace schurvec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace schurvec {

HWY_EXPORT(Compare);

float SimilarityOf(std::span<const float> a, std::span<const float> b, Similarity similarity) {
  const double exact = HWY_DYNAMIC_DISPATCH(Compare)(a, b, similarity);
  return static_cast<float>(std::clamp<double>(exact, -FLT_MAX, FLT_MAX));
}

double LengthOf(std::span<const float> vector) {
  return std::sqrt(HWY_DYNAMIC_DISPATCH(Compare)(vector, vector, Similarity::kDotProduct));
}

std::vector<NearRow> NearestRows(std::span<const float> rows, std::span<const float> query,
                                 Similarity similarity, size_t count, std::optional<size_t> skip,
                                 const Execution& execution) {
  if (query.empty()) return {};
  Array<NearRow> scores;
  scores.reserve(rows.size() / query.size());
  for (size_t row = 0; row < rows.size() / query.size(); ++row) {
    if (row != skip) scores.push_back({row, 0});
  }
  execution.ParallelRanges(scores.size(), 4096, [&](size_t begin, size_t end) {
    for (NearRow& score : std::span(scores).subspan(begin, end - begin)) {
      score.similarity =
          SimilarityOf(query, rows.subspan(score.row * query.size(), query.size()), similarity);
    }
  });
  std::vector<NearRow> nearest(std::min(count, scores.size()));
  std::ranges::partial_sort_copy(scores, nearest, IsNearer);
  return nearest;
}

}  // namespace schurvec
#endif  // HWY_ONCE
