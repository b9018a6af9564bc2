// A table is a matrix if its rows and its columns have the same names. Without those, it must be a
// square of numbers, as far as the sample goes, with the pattern of a graph.

#include "core/io/tables/matrix_layout.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

bool IsWord(absl::string_view cell) { return !cell.empty() && !IsNumeric(cell); }

bool IsTitleOfMatrix(const SampleRow& row, const SampleRow& below) {
  if (!IsWord(row.fields[0])) return false;
  const bool header_below = below.fields[0].empty() || IsWord(below.Field(1));
  return header_below || row.width() + 1 < below.width() || row.cells > below.cells;
}

// `rows` starts with the row in question, and has another.
bool IsHeaderOfMatrix(SampleRows rows, bool whole) {
  const SampleRow& top = rows[0];
  if (top.fields[0].empty() || IsWord(top.Field(1)) || top.cells + 1 == rows[1].cells) return true;
  if (IsWord(top.fields[0])) return !IsWord(rows[1].fields[0]);
  for (size_t i = 0; i < top.width(); ++i) {  // pandas numbers the columns that have no names.
    if (ParseCount(top.fields[i]) != i) return false;
  }
  return !whole || rows.size() != top.width();
}

// What tells a square of numbers from a few edges with many columns.
bool HasPatternOfGraph(SampleRows rows, size_t first_column) {
  bool zero_diagonal = true;
  bool symmetric = true;
  bool binary = true;
  for (size_t i = 0; i < rows.size(); ++i) {
    for (size_t j = 0; j < rows.size() && first_column + std::max(i, j) < rows.back().cells; ++j) {
      const absl::string_view cell = rows[i].Field(first_column + j);
      const bool zero = cell.empty() || cell == "0" || ParseNumber(cell) == 0 ||
                        ParseWeight(cell, DecimalMark::kComma) == 0;
      zero_diagonal &= i != j || zero;
      symmetric &= cell == rows[j].Field(first_column + i);
      binary &= zero || ParseNumber(cell) == 1;
    }
  }
  return zero_diagonal || symmetric || binary;
}

}  // namespace

MatrixLayout FindMatrixLayout(const TableSample& sample, const ReadOptions& options) {
  constexpr size_t kMostTitles = 5;
  SampleRows rows = sample.rows;
  MatrixLayout layout;
  for (; rows.size() > 1 && layout.first_row < kMostTitles && IsTitleOfMatrix(rows[0], rows[1]);
       ++layout.first_row)
    rows = rows.subspan(1);
  if (rows.empty()) return layout;

  const SampleRow& top = rows[0];
  if (rows.size() == 1 || !options.header.value_or(IsHeaderOfMatrix(rows, sample.whole))) {
    layout.first_column = IsWord(top.fields[0]) ? 1 : 0;
    layout.columns = std::ranges::max(rows, {}, &SampleRow::width).width() - layout.first_column;
    return layout;
  }
  const SampleRow& below = rows[1];
  const bool lacks_corner = top.cells + 1 == below.cells;  // As R writes it.
  const bool named_rows = lacks_corner || top.fields[0].empty() || IsWord(below.fields[0]) ||
                          (IsWord(top.fields[0]) && !IsWord(top.Field(1)));
  ++layout.first_row;
  layout.first_column = named_rows ? 1 : 0;
  layout.column_names.assign(top.fields.begin() + (named_rows && !lacks_corner ? 1 : 0),
                             top.fields.end());
  layout.columns = layout.column_names.size();
  return layout;
}

bool LooksLikeMatrix(const TableSample& sample, const ReadOptions& options) {
  const MatrixLayout layout = FindMatrixLayout(sample, options);
  const SampleRows rows = SampleRows(sample.rows).subspan(layout.first_row);
  if (rows.size() < 2 || layout.columns < 2 || NamesBothEnds(layout.column_names)) return false;
  const bool named_twice = layout.first_column == 1 && !layout.column_names.empty();
  const bool two_kinds = named_twice && options.bipartite && layout.columns >= 4 &&
                         IsWord(rows[0].fields[0]) &&
                         sample.rows[layout.first_row - 1].fields[0].empty();
  if (rows.size() > layout.columns && !two_kinds) return false;
  for (size_t i = 0; i < rows.size(); ++i) {
    const bool cut_short = rows[i].cells < layout.first_column + layout.columns;
    if (cut_short && i + 1 < rows.size()) return false;
    for (size_t j = 0; j < std::min<size_t>(layout.columns, 100); ++j) {
      if (i != j && IsWord(rows[i].Field(layout.first_column + j))) return false;
    }
  }
  if (two_kinds) return true;
  if (named_twice) {
    const std::set<absl::string_view> names(layout.column_names.begin(), layout.column_names.end());
    const bool same = std::ranges::all_of(rows.first(rows.size() - 1), [&](const SampleRow& row) {
      return names.contains(row.fields[0]);
    });
    // pandas' index and numbered columns make a few edges look the same.
    return same && (layout.columns >= 4 || IsWord(rows[0].fields[0]) || HasPatternOfGraph(rows, 1));
  }
  const bool square = rows.size() == layout.columns && layout.columns >= 4;
  const bool start_of_square = layout.columns >= 6 && (rows.size() >= 3 || !sample.whole);
  return (square || start_of_square) && HasPatternOfGraph(rows, layout.first_column);
}

}  // namespace schurvec
