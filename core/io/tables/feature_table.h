#ifndef SCHURVEC_CORE_IO_TABLES_FEATURE_TABLE_H_
#define SCHURVEC_CORE_IO_TABLES_FEATURE_TABLE_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/graph/features.h"
#include "core/io/read_options.h"

namespace schurvec {

struct FeatureOptions {
  ListOptions list = {};
  // Names from the header, or positions from 1.
  std::vector<std::string> columns = {};  // If empty, all.
  std::vector<std::string> ignored_columns = {};
  // Whether these are some rows for a graph that is there. Then they cannot show that a column is
  // of no use.
  bool is_partial = false;
};

// A row for each of some vertices, from a file or from memory.
struct FeatureTable {
  struct Column {
    std::string name;
    size_t position;
    std::vector<double> numbers = {};  // With NaN for an empty cell. None in a column of text.
    NameList texts = {};
  };

  // A vertex, and then numbers or text. It is prepared.
  static absl::StatusOr<FeatureTable> Read(const std::string& path, const FeatureOptions& options);

  // Leaves the columns that were chosen and are of use. Refuses a repeated vertex and an infinite
  // number, at the `place_of` their row.
  absl::Status Prepare(const FeatureOptions& options, const std::string& title,
                       const std::function<std::string(size_t row)>& place_of);

  // As FeatureBuilder takes them. A text becomes the tag "column=text".
  absl::Status Send(Features::Kind kind, const EdgeSink& sink) const;

  NameList vertices;
  std::vector<Column> columns;
};

// Rows of a vertex, a tag and perhaps a value, as FeatureBuilder takes them.
absl::Status ReadTags(const std::string& path, const FeatureOptions& options, const EdgeSink& sink,
                      const Execution& execution);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_FEATURE_TABLE_H_
