#ifndef SCHURVEC_CORE_IO_TABLES_EDGE_ROWS_H_
#define SCHURVEC_CORE_IO_TABLES_EDGE_ROWS_H_

#include <algorithm>
#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "core/graph/edge_buffer.h"
#include "core/io/bytes/text_reader.h"
#include "core/io/tables/edge_layout.h"

namespace schurvec {

// How often something came up, and where first.
struct Sightings {
  uint64_t count = 0;
  uint64_t first_line = UINT64_MAX;
  std::string first_text = {};  // Where a message quotes it.

  void Add(const Sightings& more) {
    count += more.count;
    if (more.first_line >= first_line) return;
    first_line = more.first_line;
    first_text = more.first_text;
  }
};

// What can only be judged once the whole table is read.
struct Oddities {
  Sightings comments;        // Among the edges, and starting as a name might: "#tag".
  Sightings broken_names;    // Names that hold a line break.
  Sightings stray_words;     // Names such as "Total" among integers.
  Sightings decimal_points;  // These two only if the layout leaves the mark open.
  Sightings decimal_commas;
  Sightings lost_rows;       // Comments that have the very shape of the other rows.
  Sightings missing_values;  // Names such as "#N/A".

  void Add(const Oddities& more) {
    comments.Add(more.comments);
    broken_names.Add(more.broken_names);
    stray_words.Add(more.stray_words);
    decimal_points.Add(more.decimal_points);
    decimal_commas.Add(more.decimal_commas);
    lost_rows.Add(more.lost_rows);
    missing_values.Add(more.missing_values);
  }
};

// Adds the edge in each row of `block`, which ends with a whole row. Thread-safe.
absl::Status ParseEdgeRows(const TextBlock& block, const EdgeLayout& layout, const Origin& origin,
                           EdgeBuffer& edges, Oddities& oddities);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_EDGE_ROWS_H_
