#ifndef SCHURVEC_CORE_IO_FORMATS_FORMAT_H_
#define SCHURVEC_CORE_IO_FORMATS_FORMAT_H_

#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/archive.h"
#include "core/io/bytes/text_reader.h"
#include "core/io/formats/graph_output.h"
#include "core/io/tables/table_sample.h"

namespace schurvec {

// The first rows of a text file that has not announced its format.
struct Glimpse {
  const TextReader& text;
  const ReadOptions& options;
  TableSample by_spaces;
  TableSample table;  // In the dialect that suits it best.

  // Whether the file's extension is one of these words.
  bool IsNamed(absl::string_view extensions) const;

  // The same, for a format that never starts with a digit, as a misnamed edge list would.
  bool IsNamedAndNotNumbers(absl::string_view extensions) const;
};

// All that the rest of the code knows of a format. Lists are words between spaces.
struct Format {
  GraphFormat id = GraphFormat::kAuto;  // Only if the enum names it.
  absl::string_view words;              // For --format. The first is the one to show.

  // Those that apply of source-column, target-column, weight-column, bipartite and sheet.
  absl::string_view options = {};

  // A format is text, other bytes, or an archive, and fills in that group. Each reader reads to
  // the end, so that any checksum is checked, and names the place in its errors.

  // Text is known by the first of these three that holds for any format. `resembles` is a guess,
  // which it notes; it is not asked if the options describe a table.
  bool (*announced_by)(const TextReader& text) = nullptr;
  absl::string_view extensions = {};
  bool (*resembles)(const Glimpse& glimpse) = nullptr;
  absl::Status (*read_text)(TextReader& text, GraphOutput& graph) = nullptr;

  bool (*has_magic)(absl::string_view head) = nullptr;
  absl::Status (*read_bytes)(Input& input, GraphOutput& graph) = nullptr;

  bool (*has_members)(const Archive& archive) = nullptr;
  absl::Status (*read_archive)(const Archive& archive, GraphOutput& graph) = nullptr;

  // If it is not text: the layouts that --format may name inside it.
  absl::string_view layouts = {};

  absl::string_view name() const { return words.substr(0, words.find(' ')); }
};

// In the order in which they are tried.
std::span<const Format> AllFormats();

// The first of all if `id` is none of them.
const Format& FormatOf(GraphFormat id);

// Unpacks `input`, and reads it in the format that the options name, or else the one that it has.
absl::Status ReadAnyFormat(Input input, GraphOutput& graph);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_FORMAT_H_
