#ifndef SCHURVEC_CORE_IO_TABLES_COLUMN_PROFILE_H_
#define SCHURVEC_CORE_IO_TABLES_COLUMN_PROFILE_H_

#include <cstddef>
#include <set>

#include "absl/strings/string_view.h"
#include "core/io/tables/table_sample.h"

namespace schurvec {

// What one column of a sample holds. It points into the rows.
struct ColumnProfile {
  ColumnProfile(SampleRows rows, size_t column);

  size_t distinct() const { return values.size(); }
  size_t SharedWith(const ColumnProfile& other) const;  // Of the distinct values.

  // Whether both could be ids from one range: whole numbers of about one size, too large and
  // varied to be ratings.
  bool HasIdsLike(const ColumnProfile& other) const;

  std::set<absl::string_view> values;  // Without the empty one.
  size_t numbers = 0;                  // Rows with a number.
  bool whole = false;                  // Whether every row has only digits.
  double least = 0;                    // These three if `whole`.
  double median = 0;
  double greatest = 0;
};

// How many different pairs of values two columns have.
size_t CountDistinctPairs(SampleRows rows, size_t first, size_t second);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_COLUMN_PROFILE_H_
