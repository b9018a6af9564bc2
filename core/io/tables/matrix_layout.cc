// A table is a matrix if its rows and its columns have the same names. Without those, it must be a
// square of numbers, as far as the sample goes, with the pattern of a graph. One with two sides has
// names on both axes, and is known by its many zeros.

#include "core/io/tables/matrix_layout.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/column_profile.h"
#include "core/io/tables/lost_rows.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

bool IsWord(absl::string_view cell) { return !cell.empty() && !IsNumeric(cell); }

bool IsZero(absl::string_view cell) {
  return cell.empty() || cell == "0" || ParseNumber(cell) == 0 ||
         ParseWeight(cell, DecimalMark::kComma) == 0;
}

bool IsTitleOfMatrix(const SampleRow& row, const SampleRow& below) {
  if (!IsWord(row.fields[0])) return false;
  const bool header_below = below.fields[0].empty() || IsWord(below.Field(1));
  return header_below || row.width() + 1 < below.width() || row.cells > below.cells;
}

// `rows` starts with the row in question, and has another.
bool IsHeaderOfMatrix(SampleRows rows, bool whole) {
  const SampleRow& top = rows[0];
  if (top.fields[0].empty() || IsWord(top.Field(1)) || top.cells + 1 == rows[1].cells) return true;
  if (IsWord(top.fields[0])) return !IsWord(rows[1].fields[0]) || IsNameOfEnd(top.fields[0]);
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
      const bool zero = IsZero(cell);
      zero_diagonal &= i != j || zero;
      symmetric &= cell == rows[j].Field(first_column + i);
      binary &= zero || ParseNumber(cell) == 1;
    }
  }
  return zero_diagonal || symmetric || binary;
}

// Below `corner`, the rows have their names. Those of an edge list may be a mere index.
bool HasPatternOfTwoSides(absl::string_view corner, const MatrixLayout& layout, SampleRows rows,
                          const ReadOptions& options) {
  const bool worded = IsWord(rows[0].fields[0]);
  if (options.bipartite && corner.empty() && worded && layout.columns >= 4) return true;
  if (!MayBeMatrixOfTwoSides(layout.column_names, rows)) return false;
  const auto zeros_in = [&](size_t column) -> size_t {
    return std::ranges::count_if(rows,
                                 [&](const SampleRow& row) { return IsZero(row.Field(column)); });
  };
  // Edges may be followed by sparse features, but first come their ids.
  if (4 * zeros_in(1) < rows.size() && ColumnProfile(rows, 1).greatest > (worded ? 10 : 1))
    return false;
  const size_t columns = std::min<size_t>(layout.columns, 100);
  size_t zeros = 0;
  for (size_t j = 1; j <= columns; ++j) zeros += zeros_in(j);
  const size_t fewest_columns = !worded && corner.empty() ? 4 : 3 - size_t{options.bipartite};
  return layout.columns >= fewest_columns && 3 * zeros >= rows.size() * columns;
}

}  // namespace

bool MayBeMatrixOfTwoSides(std::span<const std::string> columns, SampleRows rows) {
  const size_t seen = std::min<size_t>(columns.size(), 100);
  const auto is_usual = [](const std::string& name) {
    return name.size() > 1 && (RoleOf(name) != ColumnRole::kUnknown || IsNameOfEnd(name));
  };
  // Among many names of things, a few are usual ones by chance.
  if (seen < 2 || 4 * std::ranges::count_if(columns.first(seen), is_usual) >= std::ssize(columns))
    return false;
  size_t words = 0;  // A few may be slips, or stand for no value.
  for (const SampleRow& row : rows) {
    for (size_t j = 1; j <= seen; ++j)
      words += IsWord(row.Field(j)) && !IsMissingValue(row.Field(j), true) ? 1 : 0;
  }
  const bool first_is_text =
      std::ranges::all_of(rows, [](const SampleRow& row) { return IsWord(row.Field(1)); });
  return rows.size() >= 2 && ColumnProfile(rows, 0).distinct() == rows.size() && !first_is_text &&
         3 * words <= rows.size() * seen;
}

std::string DoubtTotals(absl::string_view last_name) {
  if (!IsAmong(PlainName(last_name), "all total grandtotal sum")) return "";
  return absl::StrCat(Quoted(last_name), " is read as a vertex; if it holds totals, remove it");
}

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
                          (IsWord(top.fields[0]) && !IsWord(top.Field(1))) ||
                          (IsNameOfEnd(top.fields[0]) && options.bipartite &&
                           IsRisingColumn(rows.subspan(1), 0, false));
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
  const bool two_kinds =
      named_twice &&
      HasPatternOfTwoSides(sample.rows[layout.first_row - 1].fields[0], layout, rows, options);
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
