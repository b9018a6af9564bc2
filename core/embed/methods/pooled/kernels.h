#ifndef SCHURVEC_CORE_EMBED_METHODS_POOLED_KERNELS_H_
#define SCHURVEC_CORE_EMBED_METHODS_POOLED_KERNELS_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/dense/tile.h"

// The vector loops of the pooled method. A pointer is to one or more rows of 64 lanes.
namespace schurvec::pooled {

// x = ln(1 + max(0, x)) * row_weight * column_weights, over one row for each row weight.
void TakeWeightedLogs(float* x, std::span<const float> row_weights, const float* column_weights);

// Copies a row, and adds it to `sums`.
void CopyAndAdd(const float* row, float* copy, float* sums);

// A row that has `weight` in the lanes whose bits are set, and its negative in the others.
struct Signs {
  uint64_t bits;
  float weight;
};
void SumSigns(std::span<const Signs> terms, float* sum);

// A *short* row has the top half of each float, rounded: a bfloat16.
void Shorten(const float* row, uint16_t* short_row);

// The sum of value * rows[column], where `stride` is the distance between the rows.
void SumShortRows(std::span<const SparseEntry> terms, const uint16_t* rows, size_t stride,
                  float* sum);

}  // namespace schurvec::pooled

#endif  // SCHURVEC_CORE_EMBED_METHODS_POOLED_KERNELS_H_
