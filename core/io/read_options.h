#ifndef SCHURVEC_CORE_IO_READ_OPTIONS_H_
#define SCHURVEC_CORE_IO_READ_OPTIONS_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace schurvec {

// Further formats have no name here; ParseGraphFormat() gives their values.
enum class GraphFormat : uint8_t {
  kAuto,
  kEdgeList,
  kCsv,
  kTsv,
  kAdjacencyList,
  kMatrixMarket,
  kMetis,
  kDimacs,
  kPajek,
  kGml,
  kGraphMl,
  kNpz,
  kMat,
  kTriples,
};

// The format that `word` names, in any letter case. The error lists GraphFormatWords().
absl::StatusOr<GraphFormat> ParseGraphFormat(absl::string_view word);

// "auto, edgelist, csv, ...", for help texts.
std::string GraphFormatWords();

enum class DecimalMark : uint8_t { kAuto, kPoint, kComma };

// "auto", "point" or "comma".
absl::StatusOr<DecimalMark> ParseDecimalMark(absl::string_view word);

// Is told what a reader assumed, in a line such as "edges.csv: skipped the title on line 1".
using NoteSink = std::function<void(absl::string_view note)>;

// How to read a graph. The defaults suit any file that is not ambiguous. Errors and notes name the
// flags given beside the fields, so a command that reads graph files should offer them all.
struct ReadOptions {
  GraphFormat format = GraphFormat::kAuto;  // --format

  // Each is a name from the header or a position from 1. Where edges have attributes, as in GML,
  // `weight_column` names one of those; in a MATLAB file, the variable that holds the matrix.
  std::string source_column = {};  // --source-column
  std::string target_column = {};  // --target-column
  std::string weight_column = {};  // --weight-column
  bool unweighted = false;         // --unweighted: ignore any weights

  std::optional<bool> header = {};                // --header, --no-header: of a table's first row
  DecimalMark decimal_mark = DecimalMark::kAuto;  // --decimal-mark
  std::string encoding = {};                      // --encoding: any that iconv knows, such as GBK

  // Called from any thread, but never two at once. `total` is 0 for a pipe.
  NoteSink on_note = nullptr;
  std::function<void(uint64_t bytes_read, uint64_t total)> on_progress = nullptr;

  // Is told when the file may well mean something other than what was read. Unset, `on_note` is.
  NoteSink on_warning = nullptr;

  bool bipartite = false;     // --bipartite: names get the prefixes "source:" and "target:"
  bool hash_names = false;    // --hash-names: a line that starts as "#tag" does is no comment
  std::string sheet = {};     // --sheet: of a workbook, by name or by position from 1
  bool may_be_empty = false;  // Whether ReadEdges() accepts a file without vertices.
  bool events = false;  // --events: each row adds its weight, or 1, to its pair, in either order
  bool signed_weights = false;  // Whether ReadEdges() accepts negative ones in a table, as amounts.
  // --directed: ReadEdges() gives arcs, two for an edge that the file says has no direction.
  // ReadGraph() refuses it, since a Graph is undirected.
  bool directed = false;
};

// How to read a file of names, labels or pairs.
struct ListOptions {
  std::string encoding = {};  // --encoding
  NoteSink on_note = nullptr;
  NoteSink on_warning = nullptr;  // Unset, `on_note` is told.
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_READ_OPTIONS_H_
