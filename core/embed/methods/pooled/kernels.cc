#include "core/embed/methods/pooled/kernels.h"

#include "core/dense/matrix.h"

// Highway compiles this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/embed/methods/pooled/kernels.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"
#include "hwy/contrib/math/math-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace schurvec::pooled::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> kFloats;
constexpr hn::CappedTag<uint32_t, 16> kBits;
constexpr hn::Rebind<uint16_t, decltype(kBits)> kShorts;
constexpr size_t kStep = hn::MaxLanes(kFloats);

void WeightedLogs(float* x, std::span<const float> row_weights, const float* column_weights) {
  const auto one = hn::Set(kFloats, 1.0F);
  for (size_t row = 0; row < row_weights.size(); ++row, x += kPanelLanes) {
    const auto row_weight = hn::Set(kFloats, row_weights[row]);
    HWY_UNROLL(4)
    for (size_t lane = 0; lane < kPanelLanes; lane += kStep) {
      const auto log = hn::Log(kFloats, hn::Max(hn::Add(hn::Load(kFloats, x + lane), one), one));
      const auto weight = hn::Mul(row_weight, hn::LoadU(kFloats, column_weights + lane));
      hn::Store(hn::Mul(log, weight), kFloats, x + lane);
    }
  }
}

void CopyAndAddRow(const float* row, float* copy, float* sums) {
  HWY_UNROLL(4)
  for (size_t lane = 0; lane < kPanelLanes; lane += kStep) {
    const auto values = hn::Load(kFloats, row + lane);
    hn::Store(values, kFloats, copy + lane);
    hn::StoreU(hn::Add(hn::LoadU(kFloats, sums + lane), values), kFloats, sums + lane);
  }
}

void ShortenRow(const float* row, uint16_t* short_row) {
  const hn::RebindToSigned<decltype(kBits)> signed_bits;
  for (size_t lane = 0; lane < kPanelLanes; lane += kStep) {
    const auto bits = hn::BitCast(kBits, hn::LoadU(kFloats, row + lane));
    const auto top = hn::ShiftRight<16>(hn::Add(bits, hn::Set(kBits, 0x8000)));
    hn::StoreU(hn::DemoteTo(kShorts, hn::BitCast(signed_bits, top)), kShorts, short_row + lane);
  }
}

void ShortRowSums(std::span<const SparseEntry> terms, const uint16_t* rows, size_t stride,
                  float* sums) {
  for (size_t lane = 0; lane < kPanelLanes; lane += kStep) {
    auto sum = hn::Zero(kFloats);
    for (const auto [row, weight] : terms) {
      const auto top = hn::PromoteTo(kBits, hn::LoadU(kShorts, rows + row * stride + lane));
      sum = hn::MulAdd(hn::Set(kFloats, weight), hn::BitCast(kFloats, hn::ShiftLeft<16>(top)), sum);
    }
    hn::Store(sum, kFloats, sums + lane);
  }
}

void SignSums(std::span<const Signs> terms, float* sums) {
  const auto lane_bits = hn::Shl(hn::Set(kBits, 1), hn::Iota(kBits, 0));
  for (size_t lane = 0; lane < kPanelLanes; lane += kStep) {
    auto sum = hn::Zero(kFloats);
    for (const Signs& term : terms) {
      const auto bits = hn::Set(kBits, static_cast<uint32_t>(term.bits >> lane));
      const auto weight = hn::Set(kFloats, term.weight);
      const auto is_set = hn::RebindMask(kFloats, hn::TestBit(bits, lane_bits));
      sum = hn::Add(sum, hn::IfThenElse(is_set, weight, hn::Neg(weight)));
    }
    hn::StoreU(sum, kFloats, sums + lane);
  }
}

}  // namespace
}  // namespace schurvec::pooled::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace schurvec::pooled {

HWY_EXPORT(WeightedLogs);
HWY_EXPORT(CopyAndAddRow);
HWY_EXPORT(ShortenRow);
HWY_EXPORT(ShortRowSums);
HWY_EXPORT(SignSums);

void TakeWeightedLogs(float* x, std::span<const float> row_weights, const float* column_weights) {
  HWY_DYNAMIC_DISPATCH(WeightedLogs)(x, row_weights, column_weights);
}

void CopyAndAdd(const float* row, float* copy, float* sums) {
  HWY_DYNAMIC_DISPATCH(CopyAndAddRow)(row, copy, sums);
}

void SumSigns(std::span<const Signs> terms, float* sum) {
  HWY_DYNAMIC_DISPATCH(SignSums)(terms, sum);
}

void Shorten(const float* row, uint16_t* short_row) {
  HWY_DYNAMIC_DISPATCH(ShortenRow)(row, short_row);
}

void SumShortRows(std::span<const SparseEntry> terms, const uint16_t* rows, size_t stride,
                  float* sum) {
  HWY_DYNAMIC_DISPATCH(ShortRowSums)(terms, rows, stride, sum);
}

}  // namespace schurvec::pooled
#endif  // HWY_ONCE
