// A map of vectors by their angles: scales them to length 1, finds the near points of each, starts
// from the first two principal components, and lets descent.h draw near points together.

#include "core/plot/layout.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "core/base/array.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec {
namespace {

template <typename A, typename B>
double InnerProduct(const A& a, const B& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0, std::plus(),
                            [](double x, double y) { return x * y; });
}

template <typename Vector>
void AddMultiple(double scale, const Vector& x, std::vector<double>& y) {
  for (size_t k = 0; k < y.size(); ++k) y[k] += scale * x[k];
}

// The direction across `earlier` in which a sample of the points varies most, by power iteration.
// It only gives the descent a start, so it need not converge. Zero if the points do not vary.
std::vector<double> PrincipalAxis(const Directions& points, const std::vector<double>& earlier,
                                  Random& random) {
  constexpr size_t kSample = 2048;
  const size_t stride = DivideRoundingUp(points.size(), kSample);
  std::vector<double> sum(points.dimension);
  double count = 0;
  for (size_t i = 0; i < points.size(); i += stride, ++count) AddMultiple(1, points[i], sum);

  std::vector<double> axis(points.dimension);
  for (double& value : axis) value = random.Uniform() - 0.5;
  for (int iteration = 0; iteration < 20; ++iteration) {
    const double mean = InnerProduct(sum, axis) / count;
    std::vector<double> next(points.dimension);
    for (size_t i = 0; i < points.size(); i += stride) {
      AddMultiple(InnerProduct(points[i], axis) - mean, points[i], next);
    }
    AddMultiple(-InnerProduct(next, earlier), earlier, next);
    const double length = std::sqrt(InnerProduct(next, next));
    for (size_t k = 0; k < axis.size(); ++k) axis[k] = length > 0 ? next[k] / length : 0;
  }
  return axis;
}

// Centres the points in the square from 0 to `side`, as large as they fit.
void FitInSquare(float side, std::vector<Point>& points) {
  if (points.empty()) return;
  const auto [left, right] = std::ranges::minmax(points, {}, &Point::x);
  const auto [top, bottom] = std::ranges::minmax(points, {}, &Point::y);
  const float extent = std::max({right.x - left.x, bottom.y - top.y, 1e-6F});
  const auto fit = [&](float value, float middle) {
    return side * std::clamp(0.5F + (value - middle) / extent, 0.0F, 1.0F);
  };
  for (Point& point : points) {
    point = {fit(point.x, (left.x + right.x) / 2), fit(point.y, (top.y + bottom.y) / 2)};
  }
}

// The first two principal components, shaken so that equal vectors can part.
std::vector<Point> StartingPoints(const Directions& directions, uint64_t seed) {
  Random random(seed);
  const std::vector<double> across =
      PrincipalAxis(directions, std::vector<double>(directions.dimension), random);
  const std::vector<double> down = PrincipalAxis(directions, across, random);
  std::vector<Point> points(directions.size());
  for (size_t i = 0; i < points.size(); ++i) {
    points[i].x = static_cast<float>(InnerProduct(directions[i], across) + random.Uniform() / 100);
    points[i].y = static_cast<float>(InnerProduct(directions[i], down) + random.Uniform() / 100);
  }
  FitInSquare(20, points);
  return points;
}

absl::StatusOr<std::vector<Point>> PlaceDirections(const Directions& directions, uint64_t seed,
                                                   const Execution& execution) {
  if (directions.size() == 0) return std::vector<Point>();
  NearPointsOptions options = {.seed = seed};
  // Among a handful of points, everything would be a neighbour of everything.
  options.count = std::clamp<size_t>(directions.size() / 3, 1, options.count);
  SCHURVEC_ASSIGN_OR_RETURN(const NearPoints near, FindNearPoints(directions, options, execution));
  return DrawNearPointsTogether(StartingPoints(directions, seed), near, seed, execution);
}

// A vertex that an embedding has no room for gets a tiny vector, whose direction is rounding noise.
double NearZeroLength(std::vector<double> lengths) {
  if (lengths.empty()) return 0;
  const auto long_one = lengths.begin() + std::ssize(lengths) * 9 / 10;
  std::ranges::nth_element(lengths, long_one);
  return *long_one / 1000;
}

}  // namespace

absl::Status CheckPlotSize(size_t points) {
  if (points <= kMaxPlotPoints) return absl::OkStatus();
  return TooLargeError(absl::StrCat("a plot holds at most ", FormatCount(kMaxPlotPoints),
                                    " points, not ", FormatCount(points),
                                    "; pick some with `schurvec lookup --vertices`"));
}

absl::StatusOr<Layout> LayOut(std::span<const float> vectors, size_t dimension, uint64_t seed,
                              const Execution& execution) {
  const size_t count = vectors.size() / dimension;
  SCHURVEC_RETURN_IF_ERROR(CheckPlotSize(count));
  const auto vector_of = [&](size_t row) { return vectors.subspan(row * dimension, dimension); };
  std::vector<double> lengths(count);
  for (size_t row = 0; row < count; ++row) {
    lengths[row] = std::sqrt(InnerProduct(vector_of(row), vector_of(row)));
  }
  const double near_zero = NearZeroLength(lengths);

  Directions directions = {.dimension = dimension};
  std::vector<size_t> nonzero_rows;
  std::vector<size_t> zero_rows;
  for (size_t row = 0; row < count; ++row) {
    (lengths[row] > near_zero ? nonzero_rows : zero_rows).push_back(row);
  }
  for (const size_t row : nonzero_rows) {
    for (const float value : vector_of(row)) {
      directions.values.push_back(static_cast<float>(value / lengths[row]));
    }
  }
  SCHURVEC_ASSIGN_OR_RETURN(std::vector<Point> placed,
                            PlaceDirections(directions, seed, execution));
  FitInSquare(1, placed);

  Layout layout = {.points = std::vector<Point>(count), .zero_count = zero_rows.size()};
  float bottom = 0;
  for (size_t i = 0; i < placed.size(); ++i) {
    layout.points[nonzero_rows[i]] = placed[i];
    bottom = std::max(bottom, placed[i].y);
  }
  const size_t per_line = 20 + static_cast<size_t>(4 * std::sqrt(zero_rows.size()));
  const float spacing = 1 / static_cast<float>(per_line);
  for (size_t i = 0; i < zero_rows.size(); ++i) {
    const size_t line = i / per_line;
    layout.points[zero_rows[i]] = {spacing * static_cast<float>(i % per_line),
                                   bottom + 0.06F + spacing * static_cast<float>(line)};
  }
  FitInSquare(1, layout.points);
  return layout;
}

}  // namespace schurvec
