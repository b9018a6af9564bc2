// The points of greatest cosine to each, from dense products of a panel with blocks of candidates.
// A large set is first halved along random lines, several times over, and compared within each
// leaf.

#include "core/plot/near_points.h"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <utility>

#include "core/base/random.h"
#include "core/base/status.h"
#include "core/dense/multiply.h"

namespace schurvec {
namespace {

// Each task compares one panel of points with all the others, this many at a time, so that their
// cosines are still in the cache when they are sifted.
constexpr size_t kCandidateBlock = 1024;

// What a candidate must exceed to enter `list`.
float CosineToBeat(const std::vector<NearPoint>& list, size_t count) {
  return list.size() < count ? -2 : list.back().cosine;
}

void OfferNearPoint(NearPoint candidate, size_t count, std::vector<NearPoint>& list) {
  if (std::ranges::find(list, candidate.point, &NearPoint::point) != list.end()) return;
  if (list.size() == count) list.pop_back();
  list.insert(std::ranges::upper_bound(list, candidate.cosine, std::greater(), &NearPoint::cosine),
              candidate);
}

// Row i of `cosines` belongs to `candidates[i]`, and column j to `queries[j]`.
void SiftCosines(const Matrix<float>& cosines, std::span<const uint32_t> candidates,
                 std::span<const uint32_t> queries, size_t count, NearPoints& near) {
  std::array<float, kPanelLanes> to_beat;
  to_beat.fill(2);
  for (size_t j = 0; j < queries.size(); ++j) to_beat[j] = CosineToBeat(near[queries[j]], count);
  for (size_t i = 0; i < cosines.rows(); ++i) {
    const float* const row = cosines.Panel(0, i);
    int better = 0;  // Nearly always stays 0, and counting needs no branch.
    for (size_t j = 0; j < kPanelLanes; ++j) better += static_cast<int>(row[j] > to_beat[j]);
    for (size_t j = 0; better > 0 && j < queries.size(); ++j) {
      if (row[j] <= to_beat[j] || queries[j] == candidates[i]) continue;
      OfferNearPoint({candidates[i], row[j]}, count, near[queries[j]]);
      to_beat[j] = CosineToBeat(near[queries[j]], count);
    }
  }
}

absl::Status CompareAllPairs(const Directions& points, std::span<const uint32_t> members,
                             size_t count, NearPoints& near, const Execution& execution) {
  std::vector<Matrix<float>> blocks;
  for (size_t first = 0; first < members.size(); first += kCandidateBlock) {
    blocks.push_back(Matrix<float>::Of(
        std::min(kCandidateBlock, members.size() - first), points.dimension,
        [&](size_t row, size_t column) { return points[members[first + row]][column]; }));
  }
  const size_t panels = DivideRoundingUp(members.size(), kPanelLanes);
  return execution.TryParallelFor(panels, [&](size_t panel, size_t /*worker*/) -> absl::Status {
    const size_t first = panel * kPanelLanes;
    const auto queries = members.subspan(first, std::min(kPanelLanes, members.size() - first));
    const auto columns =
        Matrix<float>::Of(points.dimension, queries.size(),
                          [&](size_t row, size_t column) { return points[queries[column]][row]; });
    ThreadPool this_thread(1);
    // Starting from its own block, equal points do not all choose the same few as their nearest.
    for (size_t step = 0; step < blocks.size(); ++step) {
      const size_t block = (first / kCandidateBlock + step) % blocks.size();
      SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> cosines,
                                Multiply(blocks[block], columns, Execution(this_thread)));
      SiftCosines(cosines, members.subspan(block * kCandidateBlock), queries, count, near);
    }
    return absl::OkStatus();
  });
}

// Sorts `members` along the line through two of them.
void SortAlongRandomLine(const Directions& points, std::span<uint32_t> members, Random& random,
                         const Execution& execution) {
  const std::span<const float> from = points[members[random.Below(members.size())]];
  const std::span<const float> to = points[members[random.Below(members.size())]];
  std::vector<std::pair<float, uint32_t>> places(members.size());
  execution.ParallelRanges(members.size(), 1024, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const std::span<const float> point = points[members[i]];
      float place = 0;
      for (size_t k = 0; k < point.size(); ++k) place += point[k] * (to[k] - from[k]);
      places[i] = {place, members[i]};
    }
  });
  std::ranges::sort(places);
  for (size_t i = 0; i < members.size(); ++i) members[i] = places[i].second;
}

}  // namespace

absl::StatusOr<NearPoints> FindNearPoints(const Directions& points,
                                          const NearPointsOptions& options,
                                          const Execution& execution) {
  NearPoints near(points.size());
  std::vector<uint32_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  const bool exact = points.size() <= options.trees * options.leaf_size;
  Random random(options.seed);

  std::vector<std::span<uint32_t>> branches(exact ? 1 : options.trees, order);
  while (!branches.empty()) {
    const std::span<uint32_t> members = branches.back();
    branches.pop_back();
    if (exact || members.size() <= options.leaf_size) {
      SCHURVEC_RETURN_IF_ERROR(CompareAllPairs(points, members, options.count, near, execution));
    } else {
      SortAlongRandomLine(points, members, random, execution);
      branches.push_back(members.first(members.size() / 2));
      branches.push_back(members.subspan(members.size() / 2));
    }
  }
  return near;
}

}  // namespace schurvec
