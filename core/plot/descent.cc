// Stochastic descent on springs between near points. At a distance d, a spring pulls with a force
// of 2d / (1 + d^2), and each pull comes with pushes of 2d / ((0.05 + d^2)(1 + d^2)) away from
// random points. The step falls linearly to zero.

#include "core/plot/descent.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/random.h"
#include "core/base/status.h"

namespace schurvec {
namespace {

constexpr int kEpochs = 300;
constexpr int kPushesPerPull = 4;

// With one push for each pull at first, groups gather before they spread and block each other.
constexpr int kGatheringEpochs = 60;

struct Spring {
  uint32_t to;
  float strength;  // The share of the epochs in which it pulls.
};

// Strengths fall off from 1 for the nearest, at the rate that makes them add up to the logarithm
// of their number. So sparse regions hold together as well as dense ones.
std::vector<Spring> SpringsTo(const std::vector<NearPoint>& list) {
  std::vector<Spring> springs(list.size());
  const float wanted = std::log2(static_cast<float>(list.size() + 1));
  float gentle = 1;
  float steep = 1e6F;
  for (int step = 0; step < 12; ++step) {
    const float rate = std::sqrt(gentle * steep);
    float sum = 0;
    for (size_t i = 0; i < list.size(); ++i) {
      springs[i] = {list[i].point, std::exp(rate * (list[i].cosine - list[0].cosine))};
      sum += springs[i].strength;
    }
    (sum > wanted ? gentle : steep) = rate;
  }
  return springs;
}

// Each spring pulls on both its ends.
std::vector<std::vector<Spring>> MutualSprings(const NearPoints& near) {
  std::vector<std::vector<Spring>> springs(near.size());
  for (size_t from = 0; from < near.size(); ++from) springs[from] = SpringsTo(near[from]);
  for (uint32_t from = 0; from < near.size(); ++from) {
    for (size_t i = 0; i < near[from].size(); ++i) {
      Spring& there = springs[from][i];
      std::vector<Spring>& others = springs[there.to];
      const auto own = std::span(others).first(near[there.to].size());
      const auto back = std::ranges::find(own, from, &Spring::to);
      if (back == own.end()) {
        others.push_back({from, there.strength});
      } else if (from < there.to) {
        there.strength += back->strength * (1 - there.strength);
        back->strength = there.strength;
      }
    }
  }
  return springs;
}

void PullToward(Point other, float step, Point& point) {
  const float dx = other.x - point.x;
  const float dy = other.y - point.y;
  const float share = std::min(2 * step / (1 + dx * dx + dy * dy), 0.5F);  // The other moves too.
  point.x += share * dx;
  point.y += share * dy;
}

void PushAwayFrom(Point other, float step, Point& point) {
  const float dx = point.x - other.x;
  const float dy = point.y - other.y;
  const float squared = dx * dx + dy * dy;
  const float share = 2 * step / ((0.05F + squared) * (1 + squared));
  point.x += share * dx;
  point.y += share * dy;
}

Point MovedPoint(size_t which, const std::vector<Point>& points, const std::vector<Spring>& springs,
                 int epoch, Random& random) {
  const float step = 1 - static_cast<float>(epoch) / kEpochs;
  const int pushes = epoch < kGatheringEpochs ? 1 : kPushesPerPull;
  Point point = points[which];
  for (const Spring& spring : springs) {
    if (random.Uniform() > spring.strength) continue;
    PullToward(points[spring.to], step, point);
    for (int push = 0; push < pushes; ++push) {
      const size_t other = random.Below(points.size());
      if (other != which) PushAwayFrom(points[other], step, point);
    }
  }
  return point;
}

}  // namespace

absl::StatusOr<std::vector<Point>> DrawNearPointsTogether(std::vector<Point> start,
                                                          const NearPoints& near, uint64_t seed,
                                                          const Execution& execution) {
  const std::vector<std::vector<Spring>> springs = MutualSprings(near);
  std::vector<Point> points = std::move(start);
  std::vector<Point> moved(points.size());
  for (int epoch = 0; epoch < kEpochs; ++epoch) {
    SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
    execution.ParallelRanges(points.size(), 512, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) {
        Random random(seed, i * kEpochs + epoch);
        moved[i] = MovedPoint(i, points, springs[i], epoch, random);
      }
    });
    points.swap(moved);
  }
  return points;
}

}  // namespace schurvec
