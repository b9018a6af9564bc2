#ifndef SCHURVEC_CORE_IO_TABLES_LOST_ROWS_H_
#define SCHURVEC_CORE_IO_TABLES_LOST_ROWS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/string_view.h"
#include "core/io/tables/edge_layout.h"

// Rows that do not become the edges that their writer meant.
namespace schurvec {

// The ends of the edge that `comment` would be, if it has the shape of a row whose first name
// starts with # or %. "#3 4" is an edge that someone has commented out, and does not count.
std::optional<std::pair<std::string, std::string>> EdgeInComment(absl::string_view comment,
                                                                 const EdgeLayout& layout);

// Says that `count` rows such as `comment` were skipped.
std::string LostRowWarning(absl::string_view comment, uint64_t count);

// Whether `name` is what a spreadsheet or a database writes for no value. "NA" and "None" are also
// real names, so they only count `among_numbers`.
bool IsMissingValue(absl::string_view name, bool among_numbers);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_LOST_ROWS_H_
