#ifndef SCHURVEC_CORE_IO_TABLE_COLUMNS_H_
#define SCHURVEC_CORE_IO_TABLE_COLUMNS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/io/read_options.h"
#include "core/io/tables/edge_columns.h"

namespace schurvec {

// For a table that is not a file, such as a DataFrame: chooses its columns, and warns of doubts, as
// for a file that starts with `rows`. `names` is its header, if any; `title` starts each message.
absl::StatusOr<EdgeColumns> ChooseColumnsOfTable(const std::string& title,
                                                 const std::vector<std::string>& names,
                                                 const std::vector<std::vector<std::string>>& rows,
                                                 const ReadOptions& options);

// Whether such a table is a matrix. The first of `names` and of each row is its index, and the rows
// may be cut short after a few hundred cells.
bool IsMatrixTable(const std::vector<std::string>& names,
                   const std::vector<std::vector<std::string>>& rows, const ReadOptions& options);

// Whether the `levels` of a DataFrame's index are data, such as the source of each edge, and not
// just labels of its rows. A level without a name is "". `repeats` says that two rows share their
// index.
bool IndexHoldsData(const std::vector<std::string>& levels, const std::vector<std::string>& columns,
                    bool repeats);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLE_COLUMNS_H_
