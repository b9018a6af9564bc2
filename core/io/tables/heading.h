#ifndef SCHURVEC_CORE_IO_TABLES_HEADING_H_
#define SCHURVEC_CORE_IO_TABLES_HEADING_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "core/io/bytes/input.h"
#include "core/io/read_options.h"
#include "core/io/tables/table_sample.h"

namespace schurvec {

// What stands above the data of a table.
struct Heading {
  size_t first_row = 0;            // Of the data, in the sample.
  std::vector<std::string> names;  // Of the columns; none without a header.

  // The line that was taken for a header, or for data, on weak evidence; 0 if there is none.
  uint64_t guessed_header = 0;
  uint64_t guessed_data = 0;

  std::optional<uint64_t> row_count = {};  // If the row above the data is just a number.
};

// Tells titles and a header from data, in a table whose rows start with two names. Notes the titles
// on `origin`.
Heading FindHeading(const TableSample& sample, const ReadOptions& options, const Origin& origin);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_HEADING_H_
