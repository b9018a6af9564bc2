#ifndef SCHURVEC_CORE_IO_TABLES_NEIGHBOR_CELLS_H_
#define SCHURVEC_CORE_IO_TABLES_NEIGHBOR_CELLS_H_

#include "core/io/tables/table_sample.h"

namespace schurvec {

// Whether each row has a new one-word name and then one cell, some of which hold several words.
bool MayHaveNeighborsInOneCell(SampleRows rows);

// Whether those cells also vary in length and draw on one stock of words, as titles would not.
bool LikelyHasNeighborsInOneCell(SampleRows rows);

// The words of such a cell.
std::vector<absl::string_view> NeighborsIn(absl::string_view cell);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_NEIGHBOR_CELLS_H_
