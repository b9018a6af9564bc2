#ifndef SCHURVEC_CORE_IO_TABLES_MATRIX_LAYOUT_H_
#define SCHURVEC_CORE_IO_TABLES_MATRIX_LAYOUT_H_

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "core/io/read_options.h"
#include "core/io/tables/table_sample.h"

namespace schurvec {

// Where the names and the numbers are, if a table is an adjacency matrix.
struct MatrixLayout {
  size_t first_row = 0;                   // Of the numbers, in the sample.
  std::vector<std::string> column_names;  // None without a header.
  size_t first_column = 0;                // 1 if each row starts with its name.
  size_t columns = 0;                     // Of numbers.
};

MatrixLayout FindMatrixLayout(const TableSample& sample, const ReadOptions& options);

// Whether each row has a name of its own and then numbers, under `columns` that are not usual
// names.
bool MayBeMatrixOfTwoSides(std::span<const std::string> columns, SampleRows rows);

// A warning if the last row or column of a matrix has this name because it sums the others.
std::string DoubtTotals(absl::string_view last_name);

// Whether the table has a row and a column for each vertex, rather than a row for each edge.
bool LooksLikeMatrix(const TableSample& sample, const ReadOptions& options);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_MATRIX_LAYOUT_H_
