// Y = S X for a symmetric S. Held as its upper half, S gives each tile below the diagonal as the
// transpose of the one above. Held by sparse rows, it sums rows of X, one panel of them at a time.

#include "core/dense/symmetric.h"

#include <algorithm>

#include "core/base/status.h"

namespace schurvec {

absl::StatusOr<Matrix<float>> UpperPanels::Times(const Matrix<float>& x,
                                                 const Execution& execution) const {
  Matrix<float> product(size_, x.columns());
  const auto lanes_of = [&](size_t panel) { return RowsOf(panel) - panel * kPanelLanes; };
  SCHURVEC_RETURN_IF_ERROR(execution.TryParallelFor(panel_count(), [&](size_t i,
                                                                       size_t /*worker*/) {
    for (size_t p = 0; p < x.panel_count(); ++p) {
      std::fill_n(product.Panel(p, i * kPanelLanes), lanes_of(i) * kPanelLanes, 0.0F);
    }
    for (size_t j = 0; j < panel_count(); ++j) {
      const float* const tile = &values_[Start(std::max(i, j)) + std::min(i, j) * kTileSize];
      for (size_t p = 0; p < x.panel_count(); ++p) {
        AddProduct(TileProduct<float>{tile, j < i, x.Panel(p, j * kPanelLanes),
                                      product.Panel(p, i * kPanelLanes), lanes_of(i), lanes_of(j)});
      }
    }
    return absl::OkStatus();
  }));
  return product;
}

absl::StatusOr<Matrix<float>> SparseMatrix::Times(const Matrix<float>& x,
                                                  const Execution& execution) const {
  constexpr size_t kTaskRows = 256;
  Matrix<float> product(size(), x.columns());
  const size_t bands = DivideRoundingUp(size(), kTaskRows);
  // All threads work on one panel of x at a time, so that they share it in the cache.
  SCHURVEC_RETURN_IF_ERROR(
      execution.TryParallelFor(bands * x.panel_count(), [&](size_t task, size_t /*worker*/) {
        const size_t panel = task / bands;
        const size_t first = task % bands * kTaskRows;
        SumSparseRows(&offsets[first], std::min(kTaskRows, size() - first), entries, x.Panel(panel),
                      product.Panel(panel, first));
        return absl::OkStatus();
      }));
  return product;
}

}  // namespace schurvec
