#ifndef SCHURVEC_CORE_IO_TABLES_TABLE_SAMPLE_H_
#define SCHURVEC_CORE_IO_TABLES_TABLE_SAMPLE_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/text_reader.h"
#include "core/io/tables/rows.h"

namespace schurvec {

struct SampleRow {
  std::vector<std::string> fields;  // At least one. Any that is too long for a name is cut short.
  size_t cells = 0;                 // Counting empty ones at the end.
  uint64_t line = 0;
  bool quoted = false;     // Whether it starts with a quote.
  bool gap_below = false;  // Whether an empty row follows it.

  size_t width() const { return fields.size(); }
  absl::string_view Field(size_t i) const {
    return i < width() ? absl::string_view(fields[i]) : absl::string_view();
  }
};

using SampleRows = std::span<const SampleRow>;

// The first few hundred rows of a table, from which all guesses about it are made.
struct TableSample {
  Dialect dialect;
  std::vector<std::string> comments;  // The first few and the last of those above the rows.
  std::vector<SampleRow> rows;        // Without Excel's "sep=;".
  bool whole = false;                 // Whether the table has no other rows.
  bool comments_among_rows = false;

  // The later half of the rows, which titles and headers are least likely to be in.
  SampleRows Body() const { return SampleRows(rows).subspan(rows.size() / 2); }

  // The line where `rows[row]` starts, or past any line if there is no such row.
  uint64_t LineOf(size_t row) const { return row < rows.size() ? rows[row].line : UINT64_MAX; }
};

// Reads ahead, past any comments and long lines, until the head of `text` has a few rows.
absl::Status ExtendHeadToRows(TextReader& text);

TableSample SampleTable(const TextReader& text, Dialect dialect);

// The sample in whichever dialect makes most sense of a table of two or more columns. `usual` is
// the separator that the file's name suggests, or a space.
TableSample SampleTableInBestDialect(const TextReader& text, char usual);

// A comma for .csv, a tab for .tsv, and otherwise a space.
char UsualSeparatorOf(absl::string_view file_name);

// The commonest width, or 0 without rows.
size_t UsualWidth(SampleRows rows);

size_t DistinctWidths(SampleRows rows);

// Whether the first row is set off as a title is: by an empty row, and by words of its own.
bool FirstRowStandsApart(SampleRows rows);

// Whether there are rows, and `column` is a number in each.
bool IsNumericColumn(SampleRows rows, size_t column);

// Whether it is such a column, and some of its numbers are not whole, as ids would be.
bool HoldsFractions(SampleRows rows, size_t column);

// The first decimal mark that a cell shows in the columns from `first` to before `last`, or kAuto.
DecimalMark MarkShownIn(SampleRows rows, size_t first, size_t last);

// Whether `column` holds whole numbers that rise from row to row; if `by_one`, from 0 or 1 in
// steps of 1.
bool IsRisingColumn(SampleRows rows, size_t column, bool by_one);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_TABLE_SAMPLE_H_
