// Successive over-relaxation, in terms of residuals and steps. For each row r in turn:
//
//     residual[r] += the sum of weight * step[row] over its terms
//     step[r] = omega * residual[r], rounded
//     residual[r] -= step[r]        x[r] += step[r]
//
// Each step is read once by each neighbour, in this sweep or the next, before it is replaced.

#include "core/solve/relaxer.h"

#include <algorithm>
#include <array>
#include <vector>

#include "core/base/flush_denormals.h"

// Highway compiles this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/relaxer.cc"
#include "hwy/foreach_target.h"
#include "core/solve/lanes-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace schurvec::HWY_NAMESPACE {
namespace {

// Steps and residuals are held in this unit, which puts them in the range of an 8-bit number.
template <size_t kStepBits>
constexpr float kUnit = kStepBits == 8 ? 0x1p94F : 1;

// Adds the steps of a whole row's terms. The terms that follow them are the next to be needed.
template <typename Row, typename Steps>
HWY_INLINE void AddSteps(const Steps& steps, std::span<const Term> terms, Row& sum) {
  const auto add = [&](const Term* term, Row& to) HWY_ATTR {
    steps.template Prefetch<Reuse::kLater>(term[kLookAhead].row);
    steps.AddTo(to, term->weight, term->row);
  };
  const Term* term = terms.data();
  const Term* const end = term + terms.size();
  // A sum of few vectors would wait for each multiply-add to finish, so two sums take turns.
  if constexpr (Row::kParts <= 4) {
    Row other = Row::Zero();
    for (; end - term >= 2; term += 2) {
      FetchSoon(term + 4 * kLookAhead);
      add(term, sum);
      add(term + 1, other);
    }
    sum.AddScaled(1, other);
  }
  for (; term != end; ++term) {
    FetchSoon(term + 4 * kLookAhead);
    add(term, sum);
  }
}

// The same for part of a row, with `coming` the part that will be needed a little later.
template <typename Row, typename Steps>
HWY_INLINE void AddSomeSteps(const Steps& steps, std::span<const Term> terms,
                             std::span<const Term> coming, Row& sum) {
  for (const Term& term : coming.first(std::min(coming.size(), kLookAhead)))
    steps.template Prefetch<Reuse::kLater>(term.row);
  for (size_t i = 0; i < terms.size(); ++i) {
    steps.template Prefetch<Reuse::kLater>(terms[std::min(i + kLookAhead, terms.size() - 1)].row);
    steps.AddTo(sum, terms[i].weight, terms[i].row);
  }
}

// Writes out the rows from `begin` up to `end` of `sources`, times `scale`. One loop for many rows
// spares the processor from guessing how many entries each has.
template <size_t kLanes>
HWY_INLINE void SpreadSources(const PanelSources& sources, RowId begin, RowId end, float scale,
                              float* rows) {
  std::fill_n(rows, (end - begin) * kLanes, 0.0F);
  for (uint64_t i = sources.offsets[begin]; i < sources.offsets[end]; ++i) {
    const auto [row_low_bits, lane, value] = sources.entries[i];
    rows[static_cast<uint16_t>(row_low_bits - begin) * kLanes + lane] += scale * value;
  }
}

template <typename Row, size_t kStepBits, size_t kResidualBits>
HWY_FLATTEN void RelaxRows(const Relaxer::Sweep& sweep, Packed<Row, kStepBits> steps,
                           Packed<Row, kResidualBits> residuals, Panel& panel, LaneValues& means) {
  constexpr RowId kBlock = 64;  // Its sources stay in cache, and its sum stays accurate in float.
  const LinearSystem& system = panel.system();
  const uint32_t* const slots = panel.slots().data();
  const Packed<Row, 32> values{panel.values()};
  const Row shift = Row::Of(sweep.shift, 1 / kUnit<kStepBits>);
  HWY_ALIGN std::array<float, kBlock * Row::kCount> spread;

  for (RowId block = sweep.begin; block < sweep.end; block += kBlock) {
    const RowId block_end = std::min(sweep.end, block + kBlock);
    if (sweep.sources != nullptr) {
      SpreadSources<Row::kCount>(*sweep.sources, block, block_end, 1 / kUnit<kStepBits>,
                                 spread.data());
    }
    Row mean = Row::Zero();
    for (RowId r = block; r < block_end; ++r) {
      residuals.template Prefetch<Reuse::kOnce>(r + 6);
      Row residual;
      if (sweep.sources != nullptr) {
        residual = Packed<Row, 32>{spread.data()}.Load(r - block);
        // The later rows have not moved yet.
        AddSomeSteps(steps, system.EarlierTerms(r),
                     system.EarlierTerms(std::min(r + 5, sweep.end - 1)), residual);
      } else {
        residual = residuals.Load(r);
        residual.AddScaled(-system.leaks[r], shift);
        AddSteps(steps, system.Terms(r), residual);
      }

      // The step that counts is the one that the neighbours will read.
      const Row step = steps.Store(r, residual, sweep.omega);
      residual.AddScaled(-1, step);
      residuals.Store(r, residual);
      mean.AddScaled(kUnit<kStepBits> * system.slack_shares[r], step);
      if (slots[r] != slots[r + 1]) {
        values.template Prefetch<Reuse::kOnce>(slots[r] + 2);
        values.Add(slots[r], step, kUnit<kStepBits>);
      }
    }
    mean.AddTo(means);
  }
}

template <typename Row, size_t kStepBits, size_t kResidualBits>
HWY_FLATTEN void SettleRows(const Relaxer::Sweep& last, Packed<Row, kStepBits> steps,
                            Packed<Row, kResidualBits> residuals, Panel& panel) {
  const LinearSystem& system = panel.system();
  const uint32_t* const slots = panel.slots().data();
  const Packed<Row, 32> values{panel.values()};
  const Row shift = Row::Of(last.shift, 1 / kUnit<kStepBits>);
  std::vector<RowId> held;
  for (RowId r = last.begin; r < last.end; ++r) {
    if (slots[r] != slots[r + 1]) held.push_back(r);
  }
  for (size_t i = 0; i < held.size(); ++i) {
    const auto ahead = [&](size_t by) { return held[std::min(i + by, held.size() - 1)]; };
    FetchSoon(system.LaterTerms(ahead(8)).data());
    residuals.Prefetch(ahead(4));
    Row owed = residuals.Load(held[i]);
    AddSomeSteps(steps, system.LaterTerms(held[i]), system.LaterTerms(ahead(4)), owed);
    owed.AddScaled(-system.leaks[held[i]], shift);
    values.Add(slots[held[i]], owed, kUnit<kStepBits>);
  }
}

// Sweeps, or without `means` settles.
template <size_t kLanes, size_t kStepBits, size_t kResidualBits>
void RelaxAs(const Relaxer::Sweep& sweep, float* steps, float* residuals, Panel& panel,
             LaneValues* means) {
  using Row = Lanes<kLanes>;
  if (means != nullptr) {
    RelaxRows<Row, kStepBits, kResidualBits>(sweep, {steps}, {residuals}, panel, *means);
  } else {
    SettleRows<Row, kStepBits, kResidualBits>(sweep, {steps}, {residuals}, panel);
  }
}

void Relax(const Relaxer::Sweep& sweep, Precision precision, float* steps, float* residuals,
           Panel& panel, LaneValues* means) {
  switch (precision) {
    case Precision::kRough:
      return RelaxAs<kPanelLanes, 8, 16>(sweep, steps, residuals, panel, means);
    case Precision::kPrecise:
      return RelaxAs<kPanelLanes, 16, 32>(sweep, steps, residuals, panel, means);
    case Precision::kSingle:
      return RelaxAs<1, 32, 32>(sweep, steps, residuals, panel, means);
  }
}

}  // namespace
}  // namespace schurvec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace schurvec {

HWY_EXPORT(Relax);

size_t Relaxer::StepBytes(Precision precision) {
  if (precision == Precision::kSingle) return sizeof(float);
  return kPanelLanes * (precision == Precision::kRough ? 1 : 2);
}

size_t Relaxer::ResidualBytes(Precision precision) {
  return precision == Precision::kSingle ? sizeof(float) : 2 * StepBytes(precision);
}

void Relaxer::Reset(const LinearSystem& system, Precision precision) {
  precision_ = precision;
  steps_.resize(system.core_size() * StepBytes(precision) / sizeof(float));
  residuals_.resize(system.core_size() * ResidualBytes(precision) / sizeof(float));
}

void Relaxer::Run(const Sweep& sweep, Panel& panel, LaneValues& means) {
  const FlushDenormals flush;
  HWY_DYNAMIC_DISPATCH(Relax)(sweep, precision_, steps_.data(), residuals_.data(), panel, &means);
}

void Relaxer::Settle(RowId begin, RowId end, const LaneValues& shift, Panel& panel) {
  const FlushDenormals flush;
  HWY_DYNAMIC_DISPATCH(Relax)({begin, end, 1, nullptr, shift}, precision_, steps_.data(),
                              residuals_.data(), panel, nullptr);
}

}  // namespace schurvec
#endif  // HWY_ONCE
