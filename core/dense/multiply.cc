// A B, A' B and A' A, as sums of products of tiles that fit in the cache. A task owns a part of the
// result and adds its tiles in order. A Gram matrix converts a band of A's rows at a time, to
// double or to 16-bit levels, sums the tiles on and above the diagonal, and mirrors them.

#include "core/dense/multiply.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/base/status.h"
#include "core/dense/tile.h"

namespace schurvec {
namespace {

// Two tiles of this many rows stay in the second-level cache while they are multiplied.
constexpr size_t kTileDepth = 2 * kMostPairs;

// A Gram matrix converts this many rows at a time, which all its tiles then share.
constexpr size_t kBandRows = 4 * kTileDepth;

// The tiles on and above the diagonal.
std::vector<std::pair<size_t, size_t>> UpperTiles(size_t panel_count) {
  std::vector<std::pair<size_t, size_t>> tiles;
  for (size_t j = 0; j < panel_count; ++j) {
    for (size_t i = 0; i <= j; ++i) tiles.emplace_back(i, j);
  }
  return tiles;
}

// `convert(panel, first_row, rows, out)` prepares a piece of A and returns the unit of its values.
// Each row of `out` stands for kRowsPerWord rows.
template <typename In, typename Out, size_t kRowsPerWord, typename Convert>
absl::StatusOr<Matrix<Out>> Gram(const Matrix<float>& a, Convert convert,
                                 const Execution& execution) {
  constexpr size_t kPieces = kBandRows / kTileDepth;
  auto gram = Matrix<Out>::Zero(a.columns(), a.columns());
  Matrix<In> band(
      std::min(kPieces, DivideRoundingUp(a.rows(), kTileDepth)) * kTileDepth / kRowsPerWord,
      a.columns());
  std::vector<Out> units(a.panel_count() * kPieces);
  const auto tiles = UpperTiles(a.panel_count());
  const auto piece_of = [&](size_t panel, size_t piece) {
    return band.Panel(panel, piece * kTileDepth / kRowsPerWord);
  };

  for (size_t first = 0; first < a.rows(); first += kBandRows) {
    const size_t pieces = std::min(kPieces, DivideRoundingUp(a.rows() - first, kTileDepth));
    const auto rows_in = [&](size_t piece) {
      return std::min(kTileDepth, a.rows() - first - piece * kTileDepth);
    };
    execution.ParallelFor(a.panel_count(), [&](size_t panel, size_t /*worker*/) {
      for (size_t piece = 0; piece < pieces; ++piece) {
        units[panel * kPieces + piece] = convert(a.Panel(panel, first + piece * kTileDepth),
                                                 rows_in(piece), piece_of(panel, piece));
      }
    });
    SCHURVEC_RETURN_IF_ERROR(execution.TryParallelFor(tiles.size(), [&](size_t tile, size_t) {
      const auto [i, j] = tiles[tile];
      for (size_t piece = 0; piece < pieces; ++piece) {
        AddProduct(TileProduct<In, Out>{piece_of(i, piece), true, piece_of(j, piece),
                                        gram.Panel(j, i * kPanelLanes), a.LanesOf(i),
                                        DivideRoundingUp(rows_in(piece), kRowsPerWord),
                                        units[i * kPieces + piece] * units[j * kPieces + piece]});
      }
      return absl::OkStatus();
    }));
  }
  execution.ParallelFor(tiles.size(), [&](size_t tile, size_t /*worker*/) {
    const auto [i, j] = tiles[tile];
    for (size_t row = 0; i != j && row < a.LanesOf(j); ++row) {
      Out* const below = gram.Panel(i, j * kPanelLanes + row);
      const Out* const above = gram.Panel(j, i * kPanelLanes) + row;
      for (size_t lane = 0; lane < kPanelLanes; ++lane) below[lane] = above[lane * kPanelLanes];
    }
  });
  return gram;
}

}  // namespace

template <typename T>
absl::StatusOr<Matrix<T>> Multiply(const Matrix<T>& a, const Matrix<T>& b,
                                   const Execution& execution) {
  constexpr size_t kTaskRows = 96;
  Matrix<T> product(a.rows(), b.columns());
  SCHURVEC_RETURN_IF_ERROR(
      execution.TryParallelFor(DivideRoundingUp(a.rows(), kTaskRows), [&](size_t task, size_t) {
        const size_t first = task * kTaskRows;
        const size_t rows = std::min(kTaskRows, a.rows() - first);
        for (size_t j = 0; j < b.panel_count(); ++j) {
          std::fill_n(product.Panel(j, first), rows * kPanelLanes, T{0});
        }
        for (size_t k = 0; k < a.panel_count(); ++k) {
          for (size_t j = 0; j < b.panel_count(); ++j) {
            AddProduct(TileProduct<T>{a.Panel(k, first), false, b.Panel(j, k * kPanelLanes),
                                      product.Panel(j, first), rows, a.LanesOf(k)});
          }
        }
        return absl::OkStatus();
      }));
  return product;
}

template absl::StatusOr<Matrix<float>> Multiply(const Matrix<float>&, const Matrix<float>&,
                                                const Execution&);
template absl::StatusOr<Matrix<double>> Multiply(const Matrix<double>&, const Matrix<double>&,
                                                 const Execution&);

absl::StatusOr<Matrix<float>> TransposeTimes(const Matrix<float>& a, const Matrix<float>& b,
                                             const Execution& execution) {
  auto product = Matrix<float>::Zero(a.columns(), b.columns());
  SCHURVEC_RETURN_IF_ERROR(
      execution.TryParallelFor(a.panel_count() * b.panel_count(), [&](size_t tile, size_t) {
        const size_t i = tile / b.panel_count();
        const size_t j = tile % b.panel_count();
        for (size_t first = 0; first < a.rows(); first += kTileDepth) {
          AddProduct(TileProduct<float>{a.Panel(i, first), true, b.Panel(j, first),
                                        product.Panel(j, i * kPanelLanes), a.LanesOf(i),
                                        std::min(kTileDepth, a.rows() - first)});
        }
        return absl::OkStatus();
      }));
  return product;
}

absl::StatusOr<Matrix<double>> ExactGram(const Matrix<float>& a, const Execution& execution) {
  const auto widen = [](const float* values, size_t rows, double* out) {
    std::copy_n(values, rows * kPanelLanes, out);
    return 1.0;
  };
  return Gram<double, double, 1>(a, widen, execution);
}

absl::StatusOr<Matrix<float>> RoundedGram(const Matrix<float>& a, const Execution& execution) {
  return Gram<LevelPair, float, 2>(a, RoundToLevels, execution);
}

void AddScaled(float scale, const Matrix<float>& x, Matrix<float>& y, const Execution& execution) {
  execution.ParallelRanges(x.rows() * x.panel_count(), 1024, [&](size_t begin, size_t end) {
    AddScaledRows(scale, x.Panel(0, begin), end - begin, y.Panel(0, begin));
  });
}

}  // namespace schurvec
