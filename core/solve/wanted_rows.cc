// The rows that a panel must hold: those asked for, all that the eliminated ones among them read,
// found in one pass from the last row, and evenly spaced samples on which to watch convergence.

#include "core/solve/wanted_rows.h"

#include <algorithm>
#include <vector>

namespace schurvec {
namespace {

// The distance between sampled rows. Even when a column has only a few dozen entries above zero,
// a panel's sample then holds some.
size_t SampleStep(size_t count) { return std::clamp<size_t>(count / 768, 1, 63); }

// Also marks what those rows read as `needed`.
Array<RowId> RowsToSubstitute(const LinearSystem& system, std::vector<bool>& needed) {
  Array<RowId> rows;
  for (auto row = static_cast<RowId>(system.row_count()); row-- > system.core_size();) {
    if (!needed[row]) continue;
    rows.push_back(row);
    for (const Term term : system.Terms(row)) needed[term.row] = true;
  }
  std::ranges::reverse(rows);
  return rows;
}

}  // namespace

size_t WantedRows::SampleSize(size_t row_count) {
  return std::min(row_count, std::max<size_t>(2000, row_count / 32));
}

WantedRows::WantedRows(const LinearSystem& system, std::span<const VertexId> vertices,
                       bool hold_all)
    : rows(vertices.size()), places(system.row_count(), kNotWanted) {
  std::vector<bool> held(system.row_count(), hold_all);
  for (uint32_t i = 0; i < vertices.size(); ++i) {
    rows[i] = system.row_of_vertex[vertices[i]];
    places[rows[i]] = i;
    held[rows[i]] = true;
  }
  substituted = RowsToSubstitute(system, held);

  for (size_t row = 0; row < system.core_size(); row += SampleStep(system.core_size())) {
    core_sample.push_back(static_cast<RowId>(row));
    held[row] = true;
  }
  for (size_t i = 0; i < rows.size(); i += SampleStep(rows.size())) {
    RowId row = rows[i];
    while (row >= system.core_size() && !system.Terms(row).empty()) {
      row = std::ranges::max(system.Terms(row), {}, &Term::weight).row;
    }
    if (row < system.core_size()) near_sample.push_back(row);
  }
  std::ranges::sort(near_sample);
  for (size_t i = 0; i < SampleSize(rows.size()); ++i) {
    sample.push_back(rows[i * rows.size() / SampleSize(rows.size())]);
  }

  slots.resize(system.row_count() + 1);
  slots[0] = 0;
  for (size_t row = 0; row < held.size(); ++row) slots[row + 1] = slots[row] + (held[row] ? 1 : 0);
}

}  // namespace schurvec
