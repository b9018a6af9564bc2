#ifndef SCHURVEC_CORE_IO_TABLES_EDGE_COLUMNS_H_
#define SCHURVEC_CORE_IO_TABLES_EDGE_COLUMNS_H_

#include <cstddef>
#include <optional>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "core/io/read_options.h"
#include "core/io/tables/table_sample.h"

namespace schurvec {

// Positions from 0.
struct EdgeColumns {
  size_t source = 0;
  size_t target = 1;
  std::optional<size_t> weight;
};

// Goes by the options, then by the `names` in the header, if any, and then by what `data` holds.
absl::StatusOr<EdgeColumns> ChooseEdgeColumns(std::span<const std::string> names, SampleRows data,
                                              const ReadOptions& options);

// Whether the first of three or more columns counts the rows, other than by running along a path.
bool MayHaveRowIndex(SampleRows data);

// The quoted name of `column`, or "column 3".
std::string DescribeColumn(std::span<const std::string> names, size_t column);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_EDGE_COLUMNS_H_
