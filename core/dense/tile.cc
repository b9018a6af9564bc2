// The innermost loops of the products. c += a b holds a few rows of c in registers, a strip of
// lanes at a time, and runs down the depth: each entry of a is broadcast and multiplied by a row of
// b. With 16-bit levels, one instruction takes two steps of depth.

#include "core/dense/tile.h"

#include <type_traits>

#include "core/base/flush_denormals.h"
#include "core/base/prefetch.h"
#include "core/dense/matrix.h"

// Highway compiles this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/dense/tile.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"
#include "hwy/contrib/math/math-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace schurvec::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Levels are multiplied so fast that rows 256 bytes apart, which crowd into a quarter of the
// first-level cache, would starve the kernel. So they are laid out in strips one line wide.
constexpr size_t kStripLanes = 16;

template <typename In>
constexpr size_t PlaceOfLane(size_t lane) {
  if (!std::is_same_v<In, LevelPair>) return lane;
  return lane / kStripLanes * (kStripLanes * kMostPairs) + lane % kStripLanes;
}

template <typename Tag, typename Vector>
HWY_INLINE Vector MultiplyAdd(Tag tag, Vector a, Vector b, Vector sum) {
  if constexpr (std::is_floating_point_v<hn::TFromD<Tag>>) {
    return hn::MulAdd(a, b, sum);
#if HWY_TARGET == HWY_AVX3_DL
  } else if constexpr (hn::MaxLanes(Tag()) == 16) {
    // Highway 1.0 takes two instructions for this, and its compiler flags rule out the intrinsic.
    asm("vpdpwssd %2, %1, %0" : "+v"(sum.raw) : "v"(a.raw), "v"(b.raw));
    return sum;
#endif
  } else if constexpr (HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3) {
    const hn::Repartition<int16_t, Tag> halves;
    Vector unused = sum;
    return hn::ReorderWidenMulAccumulate(tag, hn::BitCast(halves, a), hn::BitCast(halves, b), sum,
                                         unused);
  } else {
    sum = hn::Add(sum, hn::Mul(hn::ShiftRight<16>(hn::ShiftLeft<16>(a)),
                               hn::ShiftRight<16>(hn::ShiftLeft<16>(b))));
    return hn::Add(sum, hn::Mul(hn::ShiftRight<16>(a), hn::ShiftRight<16>(b)));
  }
}

// kRows rows of the product, a strip of lanes at a time, with all of a strip's sums in registers.
template <size_t kRows, bool kTransposed, typename In, typename Out>
HWY_INLINE void AddRows(const TileProduct<In, Out>& tile, size_t first_row, size_t first_lane) {
  constexpr hn::ScalableTag<In> kIn;
  constexpr hn::ScalableTag<Out> kOut;
  constexpr size_t kStep = hn::MaxLanes(kIn);
  constexpr size_t kVectors = HWY_MAX_BYTES >= 64 ? 4 : 2;
  constexpr size_t kRowStep = kTransposed ? 1 : kPanelLanes;
  constexpr size_t kStride = std::is_same_v<In, LevelPair> ? kStripLanes : kPanelLanes;
  constexpr size_t kDepthStep = kTransposed ? kStride : 1;

  hn::Vec<decltype(kIn)> sums[kRows * kVectors];  // NOLINT(modernize-avoid-c-arrays)
  HWY_UNROLL(24)
  for (auto& sum : sums) sum = hn::Zero(kIn);
  const In* a = tile.a + PlaceOfLane<In>(first_row) * kRowStep;
  const In* b = tile.b + PlaceOfLane<In>(first_lane);
  HWY_UNROLL(2)
  for (size_t k = tile.depth; k > 0; --k, a += kDepthStep, b += kStride) {
    HWY_UNROLL(6)
    for (size_t row = 0; row < kRows; ++row) {
      const auto factor = hn::Set(kIn, a[row * kRowStep]);
      HWY_UNROLL(4)
      for (size_t i = 0; i < kVectors; ++i) {
        auto& sum = sums[row * kVectors + i];
        sum = MultiplyAdd(kIn, factor, hn::Load(kIn, b + PlaceOfLane<In>(i * kStep)), sum);
      }
    }
  }
  const auto scale = hn::Set(kOut, tile.scale);
  Out* const corner = tile.c + first_row * kPanelLanes + first_lane;
  HWY_UNROLL(24)
  for (size_t i = 0; i < kRows * kVectors; ++i) {
    Out* const c = corner + i / kVectors * kPanelLanes + i % kVectors * kStep;
    if constexpr (std::is_same_v<In, Out>) {
      hn::Store(hn::MulAdd(scale, sums[i], hn::Load(kOut, c)), kOut, c);
    } else {
      hn::Store(hn::MulAdd(scale, hn::ConvertTo(kOut, sums[i]), hn::Load(kOut, c)), kOut, c);
    }
  }
}

template <bool kTransposed, typename In, typename Out>
void AddTile(const TileProduct<In, Out>& tile) {
  constexpr size_t kStrip = hn::MaxLanes(hn::ScalableTag<In>()) * (HWY_MAX_BYTES >= 64 ? 4 : 2);
  constexpr size_t kRows = std::is_same_v<In, Out> ? 6 : 4;
  const FlushDenormals flush;
  for (size_t lane = 0; lane < kPanelLanes; lane += kStrip) {
    size_t row = 0;
    for (; row + kRows <= tile.rows; row += kRows) AddRows<kRows, kTransposed>(tile, row, lane);
    for (; row + 4 <= tile.rows; row += 4) AddRows<4, kTransposed>(tile, row, lane);
    for (; row < tile.rows; ++row) AddRows<1, kTransposed>(tile, row, lane);
  }
}

void AddFloatTile(const TileProduct<float>& tile) {
  tile.a_is_transposed ? AddTile<true>(tile) : AddTile<false>(tile);
}

void AddDoubleTile(const TileProduct<double>& tile) {
  tile.a_is_transposed ? AddTile<true>(tile) : AddTile<false>(tile);
}

void AddLevelTile(const TileProduct<LevelPair, float>& tile) { AddTile<true>(tile); }

float RoundRows(const float* values, size_t rows, LevelPair* pairs) {
  constexpr hn::ScalableTag<float> kFloats;
  constexpr hn::ScalableTag<LevelPair> kPairs;
  constexpr size_t kStep = hn::MaxLanes(kFloats);
  auto largest = hn::Set(kFloats, 1e-30F);
  for (size_t i = 0; i < rows * kPanelLanes; i += 2 * kStep) {
    largest = hn::Max(
        largest, hn::Max(hn::Load(kFloats, values + i), hn::Load(kFloats, values + i + kStep)));
  }
  const float unit = hn::GetLane(hn::MaxOfLanes(kFloats, largest)) / kLargestLevel;
  const auto scale = hn::Set(kFloats, 1 / unit);
  for (size_t row = 0; row < rows; row += 2, values += 2 * kPanelLanes, pairs += kStripLanes) {
    for (size_t lane = 0; lane < kPanelLanes; lane += kStep) {
      const auto second =
          row + 1 < rows ? hn::Load(kFloats, values + kPanelLanes + lane) : hn::Zero(kFloats);
      const auto low = hn::NearestInt(hn::Mul(scale, hn::Load(kFloats, values + lane)));
      const auto high = hn::ShiftLeft<16>(hn::NearestInt(hn::Mul(scale, second)));
      hn::Store(hn::Or(low, high), kPairs, pairs + PlaceOfLane<LevelPair>(lane));
    }
  }
  return unit;
}

void PutLane(std::span<const float> values, double scale, size_t lane, LevelPair* pairs) {
  // Truncating rounds down once the number is positive.
  const auto level = [&](size_t i) {
    return static_cast<int>(values[i] * scale + 32768.5) - 32768;
  };
  pairs += PlaceOfLane<LevelPair>(lane);
  for (size_t i = 0; i < values.size(); i += 2, pairs += kStripLanes) {
    *pairs = (level(i) & 0xFFFF) | (i + 1 < values.size() ? level(i + 1) << 16 : 0);
  }
}

void SumRows(const uint64_t* offsets, size_t rows, std::span<const SparseEntry> entries,
             const float* x, float* y) {
  constexpr hn::ScalableTag<float> kFloats;
  constexpr size_t kStep = hn::MaxLanes(kFloats);
  constexpr size_t kAhead = 12;
  const FlushDenormals flush;
  for (size_t row = 0; row < rows; ++row, y += kPanelLanes) {
    hn::Vec<decltype(kFloats)> sums[kPanelLanes / kStep];  // NOLINT(modernize-avoid-c-arrays)
    HWY_UNROLL(16)
    for (auto& sum : sums) sum = hn::Zero(kFloats);
    for (uint64_t e = offsets[row]; e < offsets[row + 1]; ++e) {
      const float* const later =
          x + entries[HWY_MIN(e + kAhead, entries.size() - 1)].column * kPanelLanes;
      HWY_UNROLL(4)
      for (size_t lane = 0; lane < kPanelLanes; lane += 16) FetchSoon(later + lane);
      const float* const in = x + entries[e].column * kPanelLanes;
      const auto value = hn::Set(kFloats, entries[e].value);
      HWY_UNROLL(16)
      for (size_t i = 0; i < kPanelLanes / kStep; ++i) {
        sums[i] = hn::MulAdd(value, hn::Load(kFloats, in + i * kStep), sums[i]);
      }
    }
    HWY_UNROLL(16)
    for (size_t i = 0; i < kPanelLanes / kStep; ++i) hn::Store(sums[i], kFloats, y + i * kStep);
  }
}

void TruncatedLogs(float* x, size_t rows) {
  constexpr hn::ScalableTag<float> kFloats;
  for (size_t i = 0; i < rows * kPanelLanes; i += hn::MaxLanes(kFloats)) {
    const auto value = hn::Max(hn::Load(kFloats, x + i), hn::Set(kFloats, 1.0F));
    hn::Store(hn::Log(kFloats, value), kFloats, x + i);
  }
}

void AddScaled(float scale, const float* x, size_t rows, float* y) {
  constexpr hn::ScalableTag<float> kFloats;
  const auto factor = hn::Set(kFloats, scale);
  for (size_t i = 0; i < rows * kPanelLanes; i += hn::MaxLanes(kFloats)) {
    hn::Store(hn::MulAdd(factor, hn::Load(kFloats, x + i), hn::Load(kFloats, y + i)), kFloats,
              y + i);
  }
}

}  // namespace
}  // namespace schurvec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace schurvec {

HWY_EXPORT(AddFloatTile);
HWY_EXPORT(AddDoubleTile);
HWY_EXPORT(AddLevelTile);
HWY_EXPORT(RoundRows);
HWY_EXPORT(PutLane);
HWY_EXPORT(SumRows);
HWY_EXPORT(TruncatedLogs);
HWY_EXPORT(AddScaled);

void AddProduct(const TileProduct<float>& tile) { HWY_DYNAMIC_DISPATCH(AddFloatTile)(tile); }

void AddProduct(const TileProduct<double>& tile) { HWY_DYNAMIC_DISPATCH(AddDoubleTile)(tile); }

void AddProduct(const TileProduct<LevelPair, float>& tile) {
  HWY_DYNAMIC_DISPATCH(AddLevelTile)(tile);
}

float RoundToLevels(const float* values, size_t rows, LevelPair* pairs) {
  return HWY_DYNAMIC_DISPATCH(RoundRows)(values, rows, pairs);
}

void PutLevels(std::span<const float> values, double scale, size_t lane, LevelPair* pairs) {
  HWY_DYNAMIC_DISPATCH(PutLane)(values, scale, lane, pairs);
}

void SumSparseRows(const uint64_t* offsets, size_t rows, std::span<const SparseEntry> entries,
                   const float* x, float* y) {
  HWY_DYNAMIC_DISPATCH(SumRows)(offsets, rows, entries, x, y);
}

void TakeTruncatedLogs(float* x, size_t rows) { HWY_DYNAMIC_DISPATCH(TruncatedLogs)(x, rows); }

void AddScaledRows(float scale, const float* x, size_t rows, float* y) {
  HWY_DYNAMIC_DISPATCH(AddScaled)(scale, x, rows, y);
}

}  // namespace schurvec
#endif  // HWY_ONCE
