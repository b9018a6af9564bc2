#ifndef SCHURVEC_CORE_DENSE_TILE_H_
#define SCHURVEC_CORE_DENSE_TILE_H_

#include <cstddef>
#include <cstdint>
#include <span>

namespace schurvec {

// The vector kernels under the products of multiply.h. All pointers are to rows of panels.

// c += scale * a * b, where c has `rows` rows and b has `depth`.
template <typename In, typename Out = In>
struct TileProduct {
  const In* a;
  bool a_is_transposed;
  const In* b;
  Out* c;
  size_t rows;
  size_t depth;
  Out scale = 1;
};

// Two rows' entries in one word, as whole numbers from 0 to kLargestLevel. One instruction
// multiplies and adds both, and a sum of kMostPairs such products still fits in 31 bits.
using LevelPair = int32_t;
inline constexpr float kLargestLevel = 2896;
inline constexpr size_t kMostPairs = 128;

void AddProduct(const TileProduct<float>& tile);
void AddProduct(const TileProduct<double>& tile);

// Both factors come from RoundToLevels() or PutLevels(), and the first is transposed.
void AddProduct(const TileProduct<LevelPair, float>& tile);

// Rounds up to 2 * kMostPairs rows of values that are at least 0 to levels, in a layout of its own
// that takes the room of kMostPairs rows. Returns the value of level 1.
float RoundToLevels(const float* values, size_t rows, LevelPair* pairs);

// Fills one lane of that layout with up to 2 * kMostPairs `values` times `scale`, rounded. These
// levels may be any 16-bit integers, as long as the sums of their products fit in 32 bits.
void PutLevels(std::span<const float> values, double scale, size_t lane, LevelPair* pairs);

struct SparseEntry {
  uint32_t column;
  float value;
};

// y = the sum of value * x[column] for each of `rows` rows, whose entries `offsets` delimits.
void SumSparseRows(const uint64_t* offsets, size_t rows, std::span<const SparseEntry> entries,
                   const float* x, float* y);

// x = max(0, ln x) over `rows` rows.
void TakeTruncatedLogs(float* x, size_t rows);

// y += scale * x over `rows` rows.
void AddScaledRows(float scale, const float* x, size_t rows, float* y);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_DENSE_TILE_H_
