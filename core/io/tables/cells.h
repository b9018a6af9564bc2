#ifndef SCHURVEC_CORE_IO_TABLES_CELLS_H_
#define SCHURVEC_CORE_IO_TABLES_CELLS_H_

#include <string>

#include "absl/strings/string_view.h"

namespace schurvec {

// Appends `name` as a cell of a CSV or TSV file, in quotes if it needs them. If a spreadsheet would
// take it for a formula, an apostrophe goes before it: '=1+1. Numbers such as -5 are left alone.
// So that this can be undone, a name that looks escaped already gets one more apostrophe.
void AppendCell(std::string& row, absl::string_view name, char separator);

// Undoes that escape, for a cell whose quotes are already removed.
absl::string_view WithoutFormulaEscape(absl::string_view cell);

// Whether `text` has none of the characters at which Python's str.split() cuts.
bool IsOneWord(absl::string_view text);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_CELLS_H_
