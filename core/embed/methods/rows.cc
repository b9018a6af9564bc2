#include "core/embed/methods/rows.h"

#include <algorithm>
#include <functional>
#include <numeric>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/dense/multiply.h"

namespace schurvec {

double OriginalDegree(const EmbedInput& input, VertexId v) {
  return input.original != nullptr ? input.original->degrees[v]
                                   : input.graph.adjacency().WeightedDegree(v);
}

double OriginalWeight(const EmbedInput& input) {
  return input.original != nullptr ? input.original->total_weight : input.graph.total_weight();
}

std::vector<VertexId> CoarseTerminals(const EmbedInput& input) {
  const Array<VertexId>& origins = input.coarse.kept.origins;
  std::vector<VertexId> vertices;
  vertices.reserve(input.terminals.size());
  VertexId v = 0;
  for (const VertexId terminal : input.terminals.vertices()) {
    while (origins[v] != terminal) ++v;
    vertices.push_back(v);
  }
  return vertices;
}

WalkOrigin OriginOf(const EmbedInput& input, VertexId coarse_vertex) {
  return {coarse_vertex, 1, OriginalDegree(input, input.coarse.kept.origins[coarse_vertex])};
}

Array<float> ScatterRows(const Matrix<float>& matrix, std::span<const VertexId> places,
                         size_t width) {
  Array<float> rows(matrix.rows() * width);
  for (size_t row = 0; row < matrix.rows(); ++row) {
    float* const out = rows.data() + (places.empty() ? row : places[row]) * width;
    for (size_t panel = 0; panel < matrix.panel_count(); ++panel) {
      std::copy_n(matrix.Panel(panel, row), matrix.LanesOf(panel), out + panel * kPanelLanes);
    }
    std::fill(out + matrix.columns(), out + width, 0.0F);
  }
  return rows;
}

Matrix<float> GatherRows(std::span<const float> values, size_t rows, size_t width) {
  return Matrix<float>::Of(rows, width,
                           [&](size_t row, size_t i) { return values[row * width + i]; });
}

// std::transform_reduce() may add in any order, which spares each sum from waiting for the last.
double SquaredLength(std::span<const float> row) {
  return std::transform_reduce(row.begin(), row.end(), 0.0, std::plus(),
                               [](double value) { return value * value; });
}

double Median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

absl::Status Rotate(const Embedding& embedding, std::span<float> rows, const Execution& execution) {
  if (embedding.rotation.empty()) return absl::OkStatus();
  const size_t width = embedding.dimension;
  const Matrix<float> rotation = GatherRows(embedding.rotation, width, width);
  const size_t band = width * std::max<size_t>(1, (size_t{1} << 18) / width);
  for (size_t first = 0; first < rows.size(); first += band) {
    const std::span<float> some = rows.subspan(first, std::min(band, rows.size() - first));
    SCHURVEC_ASSIGN_OR_RETURN(
        const Matrix<float> turned,
        Multiply(GatherRows(some, some.size() / width, width), rotation, execution));
    std::ranges::copy(ScatterRows(turned, {}, width), some.begin());
  }
  return absl::OkStatus();
}

void WarnIfUnconfirmed(double tolerance, Embedding& embedding) {
  if (embedding.estimated_error <= tolerance) return;
  embedding.warnings.push_back(absl::StrFormat(
      "rounding kept the solver from confirming the tolerance of %g; the error may be up to %.2g",
      tolerance, embedding.estimated_error));
}

void FixSigns(Embedding& embedding) {
  const size_t rank = embedding.rank();
  std::vector<double> cubes(rank);
  for (size_t row = 0; row < embedding.row_count(); ++row) {
    const std::span<const float> values = embedding.Row(row);
    for (size_t i = 0; i < rank; ++i) cubes[i] += values[i] * values[i] * values[i];
  }
  std::vector<float> signs(rank);
  for (size_t i = 0; i < rank; ++i) signs[i] = cubes[i] < 0 ? -1 : 1;
  const auto flip = [&](Array<float>& rows, size_t width) {
    for (size_t first = 0; first < rows.size(); first += width) {
      // Adding zero turns -0 into 0.
      for (size_t i = 0; i < rank; ++i) rows[first + i] = rows[first + i] * signs[i] + 0.0F;
    }
  };
  flip(embedding.vectors, embedding.dimension);
  flip(embedding.basis, rank);
}

}  // namespace schurvec
