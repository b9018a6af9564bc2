#ifndef SCHURVEC_CORE_SOLVE_PANEL_H_
#define SCHURVEC_CORE_SOLVE_PANEL_H_

#include <array>
#include <cstdint>
#include <span>

#include "core/dense/matrix.h"
#include "core/solve/linear_system.h"

namespace schurvec {

// The right-hand sides of a panel, already divided by the pivots. Sparse, by row.
struct PanelSources {
  struct Entry {
    uint16_t row_low_bits;  // Enough to tell the rows of a short run apart.
    uint16_t lane;
    float value;
  };
  Array<uint64_t> offsets;
  Array<Entry> entries;
};

using LaneValues = std::array<double, kPanelLanes>;

// Sums over some entries of S = max(0, ln x).
struct LogSums {
  double squares = 0;
  double squared_changes = 0;
  double nonzeros = 0;
};

// The unknowns of a LinearSystem for many right-hand sides, one in each lane, so that a term costs
// a few vector multiply-adds on the best instruction set that the processor has. Only some rows are
// held, and only those may be named below. For one thread at a time.
class Panel {
 public:
  // `slots[r]` counts the held rows before row r, for each r up to the row count. It and `system`
  // must outlive the panel. `lanes` is 1 or kPanelLanes.
  Panel(const LinearSystem& system, std::span<const uint32_t> slots, size_t lanes)
      : system_(&system), slots_(slots), lanes_(lanes), values_(slots.back() * lanes) {}

  const LinearSystem& system() const { return *system_; }
  std::span<const uint32_t> slots() const { return slots_; }
  size_t lanes() const { return lanes_; }
  float* values() const { return const_cast<float*>(values_.data()); }
  float Get(RowId row, size_t lane) const { return values_[slots_[row] * lanes_ + lane]; }

  std::span<const float> Row(RowId row) const { return {&values_[slots_[row] * lanes_], lanes_}; }

  void Clear();

  void AddIfHeld(RowId row, size_t lane, float amount) {
    if (slots_[row] != slots_[row + 1]) values_[slots_[row] * lanes_ + lane] += amount;
  }

  // Adds `amounts` to each held row from `begin` up to `end`.
  void Shift(RowId begin, RowId end, const LaneValues& amounts);

  // Sets each of `rows`, in order, from its equation applied to `input`, which may be this panel
  // and otherwise has the same shape.
  void Evaluate(std::span<const RowId> rows, const PanelSources& sources, const Panel& input);

  // Writes max(0, ln(x + offset)) for `rows` to `logs`, lanes() floats for each. With `compare`,
  // also sums the changes from what `logs` held.
  LogSums TakeLogs(std::span<const RowId> rows, bool compare, float* logs) const;
  LogSums TakeLogs(std::span<const RowId> rows, float offset, bool compare, float* logs) const;

 private:
  const LinearSystem* system_;
  std::span<const uint32_t> slots_;
  size_t lanes_;
  Array<float> values_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_SOLVE_PANEL_H_
