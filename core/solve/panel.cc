// What is done to 64 columns outside the sweeps: x[r] = source[r] + the sum of weight * x[row] for
// chosen rows, which is a step of a finite window or the substitution of eliminated rows; and
// max(0, ln x), with the sums by which convergence is judged.

#include "core/solve/panel.h"

#include <algorithm>

#include "core/base/flush_denormals.h"

// Highway compiles this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/panel.cc"
#include "hwy/foreach_target.h"
#include "core/solve/lanes-inl.h"
#include "hwy/contrib/math/math-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace schurvec::HWY_NAMESPACE {
namespace {

template <typename Row>
void ShiftRows(Panel& panel, RowId begin, RowId end, const LaneValues& amounts) {
  const Packed<Row, 32> values{panel.values()};
  const Row shift = Row::Of(amounts);
  for (uint32_t slot = panel.slots()[begin], last = panel.slots()[end]; slot < last; ++slot) {
    values.Add(slot, shift);
  }
}

template <typename Row>
void EvaluateRows(Panel& panel, std::span<const RowId> rows, const PanelSources& sources,
                  const Panel& input) {
  constexpr size_t kAhead = 16;  // These rows are four lines each, and go to the first-level cache.
  static_assert(kAhead <= LinearSystem::kSpareTerms);
  const Packed<Row, 32> from{input.values()};
  const Packed<Row, 32> to{panel.values()};
  const std::span<const uint32_t> slots = panel.slots();
  for (const RowId row : rows) {
    Row sum = Row::Zero();
    sum.AddSources(sources, row);
    for (const Term& term : panel.system().Terms(row)) {
      from.Prefetch(slots[(&term)[kAhead].row]);
      from.AddTo(sum, term.weight, slots[term.row]);
    }
    to.Store(slots[row], sum);
  }
}

template <typename Row>
LogSums LogRows(const Panel& panel, std::span<const RowId> rows, float offset, bool compare,
                float* logs) {
  constexpr auto kFloats = Row::kFloats;
  constexpr size_t kBlock = 256;  // Short enough for a sum in float to stay accurate.
  const Packed<Row, 32> values{panel.values()};
  const auto one = hn::Set(kFloats, 1.0F);
  LogSums sums;
  for (size_t block = 0; block < rows.size(); block += kBlock) {
    auto squares = hn::Zero(kFloats);
    auto changes = squares;
    auto nonzeros = squares;
    for (size_t r = block; r < std::min(rows.size(), block + kBlock); ++r) {
      if (r + 8 < rows.size()) values.Prefetch(panel.slots()[rows[r + 8]]);
      const float* const in = panel.values() + panel.slots()[rows[r]] * Row::kCount;
      float* const out = logs + r * Row::kCount;
      HWY_UNROLL(4)
      for (size_t lane = 0; lane < Row::kCount; lane += Row::kStep) {
        const auto x = hn::Add(hn::Load(kFloats, in + lane), hn::Set(kFloats, offset));
        const auto log = hn::Log(kFloats, hn::Max(x, one));
        if (compare) {
          const auto change = hn::Sub(log, hn::LoadU(kFloats, out + lane));
          changes = hn::MulAdd(change, change, changes);
        }
        squares = hn::MulAdd(log, log, squares);
        nonzeros = hn::Add(nonzeros, hn::IfThenElseZero(hn::Gt(x, one), one));
        hn::StoreU(log, kFloats, out + lane);
      }
    }
    sums.squares += hn::GetLane(hn::SumOfLanes(kFloats, squares));
    sums.squared_changes += hn::GetLane(hn::SumOfLanes(kFloats, changes));
    sums.nonzeros += hn::GetLane(hn::SumOfLanes(kFloats, nonzeros));
  }
  return sums;
}

using One = Lanes<1>;
using Many = Lanes<kPanelLanes>;

void ShiftPanel(Panel& panel, RowId begin, RowId end, const LaneValues& amounts) {
  (panel.lanes() == 1 ? ShiftRows<One> : ShiftRows<Many>)(panel, begin, end, amounts);
}

void EvaluatePanel(Panel& panel, std::span<const RowId> rows, const PanelSources& sources,
                   const Panel& input) {
  (panel.lanes() == 1 ? EvaluateRows<One> : EvaluateRows<Many>)(panel, rows, sources, input);
}

LogSums LogPanel(const Panel& panel, std::span<const RowId> rows, float offset, bool compare,
                 float* logs) {
  return (panel.lanes() == 1 ? LogRows<One> : LogRows<Many>)(panel, rows, offset, compare, logs);
}

}  // namespace
}  // namespace schurvec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace schurvec {

HWY_EXPORT(ShiftPanel);
HWY_EXPORT(EvaluatePanel);
HWY_EXPORT(LogPanel);

void Panel::Clear() { std::ranges::fill(values_, 0.0F); }

void Panel::Shift(RowId begin, RowId end, const LaneValues& amounts) {
  HWY_DYNAMIC_DISPATCH(ShiftPanel)(*this, begin, end, amounts);
}

void Panel::Evaluate(std::span<const RowId> rows, const PanelSources& sources, const Panel& input) {
  const FlushDenormals flush;
  HWY_DYNAMIC_DISPATCH(EvaluatePanel)(*this, rows, sources, input);
}

LogSums Panel::TakeLogs(std::span<const RowId> rows, bool compare, float* logs) const {
  return TakeLogs(rows, 0, compare, logs);
}

LogSums Panel::TakeLogs(std::span<const RowId> rows, float offset, bool compare,
                        float* logs) const {
  return HWY_DYNAMIC_DISPATCH(LogPanel)(*this, rows, offset, compare, logs);
}

}  // namespace schurvec
#endif  // HWY_ONCE
