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

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLE_COLUMNS_H_
