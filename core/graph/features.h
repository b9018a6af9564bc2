#ifndef SCHURVEC_CORE_GRAPH_FEATURES_H_
#define SCHURVEC_CORE_GRAPH_FEATURES_H_

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/base/digest.h"
#include "core/base/execution.h"
#include "core/graph/adjacency.h"
#include "core/graph/edge_batch.h"
#include "core/graph/merge_edges.h"
#include "core/graph/name_table.h"

namespace schurvec {

// What is known of some vertices besides their edges, as it was given. Equal content gives equal
// arrays.
struct Features {
  enum Kind : uint8_t {
    kTags,     // Each has a value above 0.
    kNumbers,  // The cells of numeric columns that are not empty.
  };
  static constexpr std::array kKinds = {kTags, kNumbers};

  struct Table {
    VertexNames columns;
    Adjacency rows;  // For each of `vertices`, its columns, ascending, with values for weights.
  };

  size_t column_count() const { return tables[0].columns.size() + tables[1].columns.size(); }
  size_t entry_count() const { return tables[0].rows.arc_count() + tables[1].rows.arc_count(); }
  size_t bytes() const;
  void AddTo(Digest& digest) const;

  VertexNames vertices;
  std::array<Table, 2> tables;  // By kind.
};

// The features of a vertex that is not in the graph: for each kind, names with their values.
using NewFeatures = std::array<std::vector<std::pair<std::string, double>>, 2>;

absl::Status CheckFeature(Features::Kind kind, absl::string_view vertex, absl::string_view column,
                          double value);

class FeatureBuilder {
 public:
  // Takes an edge for a vertex, a tag or column, and its value, which by default is 1. A lone
  // vertex gets a row, even if that stays empty. Repeated tags merge as repeated edges do.
  absl::Status Add(Features::Kind kind, const EdgeBatch& batch);
  // Copies the rows of the vertices that it `keeps`.
  void AddRows(const Features& features, absl::FunctionRef<bool(const std::string&)> keeps);

  size_t CountVertices() const { return vertices_.CountNames(); }
  // Memory held now. Build() takes up to twice as much.
  size_t bytes() const;

  // Refuses a vertex with two numbers in one column.
  absl::StatusOr<Features> Build(const Execution& execution) &&;

 private:
  struct Entries {
    void Append(NameToken vertex, NameToken column, double value);

    NameTable columns;
    std::vector<EdgeBlock> blocks;  // One has no weights while they are all 1.
    size_t count = 0;
    bool has_values = false;   // Whether any was given,
    bool is_weighted = false;  // and was not 1.
  };

  Adjacency SortIntoRows(Entries& entries, size_t row_count, const Execution& execution) const;

  NameTable vertices_;
  std::array<Entries, 2> entries_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_FEATURES_H_
