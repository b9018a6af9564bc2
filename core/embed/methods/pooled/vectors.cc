// From a vertex's row e of U W to its vector, with r its degree over the usual one and l its local
// part:
//
//     f = e / sqrt(|e|) * r^kDegreePower
//     vector = f + kLocalShare * max(|f|, the usual length) * l / |l|

#include "core/embed/methods/pooled/vectors.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/base/status.h"
#include "core/dense/multiply.h"
#include "core/embed/methods/factor.h"
#include "core/embed/methods/pooled/walk_graph.h"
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

// W. The first few singular values mostly tell of degrees, and are lowered to the next. A steep
// spectrum is flattened by a power, or its tail would count for nothing.
std::vector<double> FactorWeights(std::vector<double> values) {
  constexpr double kWidestRange = 32;
  constexpr double kLeastPower = 0.6;
  if (values.empty()) return values;
  const double top = values[std::min(std::max<size_t>(1, values.size() / 20), values.size() - 1)];
  const double range = std::max(top / values.back(), kWidestRange);
  const double power = std::max(kLeastPower, std::log(kWidestRange) / std::log(range));
  for (double& value : values) value = top * std::pow(std::min(value / top, 1.0), power);
  return values;
}

}  // namespace

float RowWeight(double degree, const Pooling& pooling) {
  return static_cast<float>(std::pow(RelativeDegree(degree, pooling), kRowWeightPower));
}

void WeighColumns(std::span<const float> sums, const Pooling& pooling, std::span<float> weights) {
  std::vector<double> ends(pooling.shares.begin(), pooling.shares.end());
  for (size_t cell = 0; cell < ends.size(); ++cell) ends[cell] *= std::max(sums[cell], 0.0F);
  const double mean =
      std::reduce(ends.begin(), ends.end(), 1e-30) / static_cast<double>(ends.size());
  for (size_t cell = 0; cell < ends.size(); ++cell) {
    weights[cell] = static_cast<float>(std::sqrt(ends[cell] / mean));
  }
}

Array<float> Basis::Weighted(std::span<const float> column_weights) const {
  const size_t rank = singular_values.size();
  Array<float> rows = ScatterRows(vectors, {}, rank);
  for (size_t i = 0; i < rows.size(); ++i) rows[i] *= column_weights[i / rank];
  return rows;
}

absl::StatusOr<Basis> FindBasis(const Matrix<float>& matrix, const EmbedOptions& options,
                                const Execution& execution) {
  execution.Report(Stage::kFactor, 0);
  if (matrix.columns() == 0) return Basis();
  SCHURVEC_ASSIGN_OR_RETURN(RightFactors factors,
                            Factor(matrix, options.dimension, options.tolerance, execution));
  const Matrix<float>& v = factors.vectors;
  std::vector<double> scales = FactorWeights(factors.singular_values);
  for (size_t i = 0; i < scales.size(); ++i) {
    double cubes = 0;  // Their sign fixes the column's.
    for (size_t cell = 0; cell < v.rows(); ++cell) cubes += v(cell, i) * v(cell, i) * v(cell, i);
    scales[i] = std::copysign(scales[i] / factors.singular_values[i], cubes);
  }
  const auto entry = [&](size_t cell, size_t i) { return v(cell, i) * scales[i]; };
  return Basis{Matrix<float>::Of(v.rows(), scales.size(), entry),
               std::move(factors.singular_values)};
}

double UsualLength(const Matrix<float>& product, std::span<const double> degrees,
                   const Pooling& pooling, const Execution& execution) {
  std::vector<double> squares(degrees.size());
  execution.ParallelRanges(squares.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      squares[i] = std::pow(Tempered(RowLength(product, i), degrees[i], pooling), 2);
    }
  });
  const double sum = std::reduce(squares.begin(), squares.end());
  return sum > 0 ? std::sqrt(sum / static_cast<double>(squares.size())) : 1;
}

absl::StatusOr<Array<float>> PlaceInFrame(size_t count, RowMaker make_row,
                                          const Matrix<float>& basis, const Pooling& pooling,
                                          const EmbedOptions& options, const Execution& execution) {
  constexpr size_t kRowsPerTask = 32;
  std::array<float, kPanelLanes> ones;
  ones.fill(1);
  const size_t dimension = options.dimension;
  Array<float> vectors(count * dimension);
  std::vector<Surroundings> around;
  Matrix<float> matrix;
  for (size_t first = 0; first < count; first += kGroupRows) {
    SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
    around.resize(std::min(kGroupRows, count - first));
    if (matrix.rows() != around.size()) matrix = Matrix<float>(around.size(), basis.rows());
    execution.ParallelRanges(around.size(), kRowsPerTask, [&](size_t begin, size_t end) {
      std::array<float, kRowsPerTask> weights;
      for (size_t row = begin; row < end; ++row) {
        around[row] = make_row(first + row, matrix, row);
        weights[row - begin] = RowWeight(around[row].degree, pooling);
      }
      for (size_t panel = 0; panel < matrix.panel_count(); ++panel) {
        TakeWeightedLogs(matrix.Panel(panel, begin), {weights.data(), end - begin}, ones.data());
      }
    });
    SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> product, Multiply(matrix, basis, execution));
    execution.ParallelRanges(around.size(), 4 * kRowsPerTask, [&](size_t begin, size_t end) {
      VectorWriter writer(product, pooling, options.seed);
      for (size_t row = begin; row < end; ++row) {
        writer.Write(row, around[row], {&vectors[(first + row) * dimension], dimension});
      }
    });
  }
  return vectors;
}

void VectorWriter::Write(size_t row, const Surroundings& around, std::span<float> vector) {
  std::ranges::fill(vector, 0.0F);
  if (around.degree == 0) return;
  const double before = RowLength(product_, row);
  const double length = Tempered(before, around.degree, pooling_);
  const auto scale = static_cast<float>(before > 0 ? length / before : 0);

  local_.resize(DivideRoundingUp(vector.size(), kPanelLanes) * kPanelLanes);
  sources_.clear();
  terms_.clear();
  for (const auto& [hash, weight] : around.signs) {
    sources_.emplace_back(seed_, hash);
    terms_.push_back({0, weight});
  }
  for (size_t first = 0; first < local_.size(); first += kPanelLanes) {
    for (size_t i = 0; i < terms_.size(); ++i) terms_[i].bits = sources_[i].Next();
    SumSigns(terms_, &local_[first]);
  }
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
