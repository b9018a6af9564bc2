// A panel's right-hand sides b, made ready for the core. To *push* a row is to solve for its own
// part of b and hand that on:
//
//     x[r] += b[r] / pivot[r]        b[row] += weight * b[r] for each term        b[r] = 0
//
// Pushing the eliminated rows, in their order of removal, is forward substitution. Pushing the
// fullest core rows gives the sweeps a head start.

#include "core/solve/sources.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

namespace schurvec {
namespace {

// Keeps sums finite in float. Only weights that differ by some thirty orders of magnitude reach it.
constexpr double kLargestValue = 1e33;

}  // namespace

SourceBuilder::SourceBuilder(const LinearSystem& system, size_t push_terms)
    : system_(system), push_terms_(push_terms), amounts_(system.row_count(), 0) {}

void SourceBuilder::AddToRow(RowId row, double amount) {
  if (amount == 0) return;
  if (amounts_[row] == 0) {
    if (row < system_.core_size()) {
      core_rows_.push_back(row);
    } else {
      eliminated_rows_.push(row);
    }
  }
  amounts_[row] += amount;
}

// Hands a row's amount on to the rows of its terms, and returns it.
double SourceBuilder::PushRow(RowId row) {
  const double amount = std::exchange(amounts_[row], 0);
  for (const Term term : system_.Terms(row)) AddToRow(term.row, amount * term.weight);
  return amount;
}

// At first all that is unsolved lies in a few rows, yet a sweep visits every row. Pushing moves it
// on for the cost of those few (Andersen, Chung and Lang, FOCS 2006).
void SourceBuilder::PushFullestRows() {
  double total = 0;
  for (const RowId row : core_rows_) total += amounts_[row];
  const double least_per_term = total / static_cast<double>(2 * push_terms_);
  size_t spent = 0;
  for (bool pushed = true; std::exchange(pushed, false);) {
    for (size_t i = 0; i < core_rows_.size() && spent < push_terms_; ++i) {  // The list grows.
      const RowId row = core_rows_[i];
      if (amounts_[row] <= 2 * least_per_term) continue;  // Most are, and need no more looking up.
      const size_t cost = system_.Terms(row).size() + 1;
      if (amounts_[row] <= least_per_term * static_cast<double>(cost)) continue;
      spent += cost;
      pushed = true;
      const double value = std::min(PushRow(row) / system_.pivots[row], kLargestValue);
      head_starts_.push_back({row, lane_, static_cast<float>(value)});
    }
  }
}

void SourceBuilder::EndLane() {
  if (lane_ == 0) head_starts_.clear();
  while (!eliminated_rows_.empty()) {
    const RowId row = eliminated_rows_.top();
    eliminated_rows_.pop();
    entries_.push_back({row, lane_, PushRow(row)});
  }
  if (push_terms_ > 0) PushFullestRows();
  for (const RowId row : core_rows_) {
    if (amounts_[row] > 0) entries_.push_back({row, lane_, std::exchange(amounts_[row], 0)});
  }
  core_rows_.clear();
  ++lane_;
}

void SourceBuilder::EndPanel() {
  Array<uint64_t>& offsets = sources_.offsets;
  offsets.assign(system_.row_count() + 1, 0);
  for (const Entry& entry : entries_) ++offsets[entry.row];
  std::inclusive_scan(offsets.begin(), offsets.end(), offsets.begin());
  sources_.entries.resize(entries_.size());
  largest_core_source_ = 0;
  for (const auto [row, lane, amount] : entries_) {
    const double value = std::min(amount / system_.pivots[row], kLargestValue);
    if (row < system_.core_size()) largest_core_source_ = std::max(largest_core_source_, value);
    sources_.entries[--offsets[row]] = {static_cast<uint16_t>(row), static_cast<uint16_t>(lane),
                                        static_cast<float>(value)};
  }
  FindTargets();
  entries_.clear();
  lane_ = 0;
}

// Summing a component's equations leaves: the sum of slack * x equals the sum of b.
void SourceBuilder::FindTargets() {
  std::map<RowId, Target> by_end;
  Target* target = nullptr;
  for (const auto [row, lane, amount] : entries_) {
    if (row >= system_.core_size()) continue;
    if (target == nullptr || row < target->component.begin || row >= target->component.end) {
      const auto& component =
          *std::ranges::upper_bound(system_.components, row, {}, &LinearSystem::Component::end);
      target = &by_end.try_emplace(component.end, Target{component, {}}).first->second;
    }
    double& mean = target->means[lane];
    mean = std::min(mean + amount / target->component.slack, kLargestValue);
  }
  targets_.clear();
  for (const auto& [end, found] : by_end) targets_.push_back(found);
}

}  // namespace schurvec
