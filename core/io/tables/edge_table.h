#ifndef SCHURVEC_CORE_IO_TABLES_EDGE_TABLE_H_
#define SCHURVEC_CORE_IO_TABLES_EDGE_TABLE_H_

#include "absl/status/status.h"
#include "core/base/execution.h"
#include "core/graph/edge_batch.h"
#include "core/io/bytes/text_reader.h"
#include "core/io/tables/edge_layout.h"

namespace schurvec {

// Gives `sink` the edge in each row of `text`, parsing on all threads, and returns their number. Of
// several faults it reports the first in the file.
absl::StatusOr<uint64_t> ReadEdgeRows(TextReader& text, const EdgeLayout& layout,
                                      const EdgeSink& sink, const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_EDGE_TABLE_H_
