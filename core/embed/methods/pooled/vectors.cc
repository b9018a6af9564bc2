// From a vertex's row e of U W to its vector, with r its degree over the usual one and l its local
// part:
//
//     f = e / sqrt(|e|) * r^kDegreePower
//     vector = f + kLocalShare * max(|f|, the usual length) * l / |l|

#include "core/embed/methods/pooled/vectors.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/embed/methods/rows.h"

namespace schurvec::pooled {
namespace {

constexpr double kRowWeightPower = 0.15;
constexpr double kLengthPower = 0.5;
constexpr double kDegreePower = 0.1;
constexpr double kLocalShare = 0.1;

// Weights can span the range of double, which vectors cannot.
double RelativeDegree(double degree, const Pooling& pooling) {
  return std::clamp(degree / pooling.usual_degree, 1e-6, 1e6);
}

double RowLength(const Matrix<float>& matrix, size_t row) {
  double squares = 0;
  for (size_t panel = 0; panel < matrix.panel_count(); ++panel) {
    squares += SquaredLength({matrix.Panel(panel, row), kPanelLanes});
  }
  return std::sqrt(squares);
}

double Tempered(double length, double degree, const Pooling& pooling) {
  return std::pow(length, kLengthPower) * std::pow(RelativeDegree(degree, pooling), kDegreePower);
}

}  // namespace

float RowWeight(double degree, const Pooling& pooling) {
  return static_cast<float>(std::pow(RelativeDegree(degree, pooling), kRowWeightPower));
}

double LengthOf(const Matrix<float>& product, size_t row, double degree, const Pooling& pooling) {
  return Tempered(RowLength(product, row), degree, pooling);
}

void VectorWriter::Write(size_t row, const Walker& walker, std::span<float> vector) {
  std::ranges::fill(vector, 0.0F);
  if (walker.degree == 0) return;
  const double before = RowLength(product_, row);
  const double length = Tempered(before, walker.degree, pooling_);
  const auto scale = static_cast<float>(before > 0 ? length / before : 0);

  local_.resize(DivideRoundingUp(vector.size(), kPanelLanes) * kPanelLanes);
  local_part_.Write(walker, local_);
  const double local_length = std::sqrt(SquaredLength(std::span(local_).first(vector.size())));
  const auto local_scale = static_cast<float>(
      local_length > 0 ? kLocalShare * std::max(length, pooling_.usual_length) / local_length : 0);

  for (size_t panel = 0; panel * kPanelLanes < vector.size(); ++panel) {
    alignas(64) std::array<float, kPanelLanes> lanes{};
    if (panel < product_.panel_count())
      AddScaledRows(scale, product_.Panel(panel, row), 1, lanes.data());
    AddScaledRows(local_scale, &local_[panel * kPanelLanes], 1, lanes.data());
    const std::span<float> rest = vector.subspan(panel * kPanelLanes);
    std::copy_n(lanes.begin(), std::min(kPanelLanes, rest.size()), rest.begin());
  }
}

}  // namespace schurvec::pooled
