#ifndef SCHURVEC_CORE_IO_TABLES_EDGE_LAYOUT_H_
#define SCHURVEC_CORE_IO_TABLES_EDGE_LAYOUT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/io/limits.h"
#include "core/io/tables/edge_columns.h"
#include "core/io/tables/table_sample.h"

namespace schurvec {

// All that is needed to turn any row of a table into an edge.
struct EdgeLayout {
  Dialect dialect;
  uint64_t first_line = 1;         // Of the data.
  std::vector<std::string> names;  // In the header, which joined files repeat.
  EdgeColumns columns;
  size_t max_fields = kMaxColumns;
  bool numbered = false;  // Whether a name that is not an integer would be a surprise.

  // kAuto if the sample does not show it.
  DecimalMark decimal_mark = DecimalMark::kAuto;

  // If not empty, rows end as NetworkX writes them, "{'weight': 2}", and this is the key to read.
  std::string weight_key;

  // Keeps the two sides of a bipartite graph apart, when each is numbered from 1.
  std::string target_prefix;

  // What a comment of SNAP or KONECT gives as the number of rows.
  std::optional<uint64_t> announced_edges;

  std::string source_prefix = {};
  size_t usual_fields = 2;
  bool published = false;  // Whether such a comment vouches for the columns and the sides.
  std::optional<uint64_t> counted_rows = {};  // What a line of its own above the rows gives.
  bool signed_weights = false;
  uint64_t header_line = UINT64_MAX;   // Below it, a comment may be a row that is being lost.
  bool may_start_with_header = false;  // Whether nothing in the sample shows the first row is data.
};

// Notes on `origin` what it assumes, and refuses a table that it cannot make sense of.
absl::StatusOr<EdgeLayout> FindEdgeLayout(const TableSample& sample, const ReadOptions& options,
                                          const Origin& origin);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_EDGE_LAYOUT_H_
