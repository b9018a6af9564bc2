#ifndef SCHURVEC_CORE_IO_TABLES_INTEGER_ROWS_H_
#define SCHURVEC_CORE_IO_TABLES_INTEGER_ROWS_H_

#include "core/graph/edge_buffer.h"
#include "core/io/tables/edge_layout.h"
#include "core/io/tables/rows.h"

namespace schurvec {

// The fast path: takes rows such as "12 345" or "12,345,0.5" from the front of `rows`, up to the
// first that has anything else in it. It gives just what the general parser would, and never fails.
void TakeIntegerRows(const EdgeLayout& layout, RowScanner& rows, EdgeBuffer& edges);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_INTEGER_ROWS_H_
