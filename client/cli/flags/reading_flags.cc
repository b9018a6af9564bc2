#include "client/cli/flags/reading_flags.h"

namespace schurvec::cli {
namespace {

NoteSink NotesTo(Console& console) {
  return [&console](absl::string_view note) { console.Note(note); };
}

}  // namespace

void ReadingFlags::Declare(const Flags& flags) {
  const Flags reading = flags.Section("Reading files");
  reading.Value("--format FORMAT", options_.format, ParseGraphFormat,
                "Such as edgelist, csv or graphml (default: from the content)");
  reading.Text("--source-column COLUMN", options_.source_column,
               "By its name in the header, or its position from 1");
  reading.Text("--target-column COLUMN", options_.target_column, "Likewise");
  reading.Text("--weight-column COLUMN", options_.weight_column,
               "Likewise, or a GML or GraphML attribute, or a MATLAB variable");
  reading.Switch("--unweighted", options_.unweighted, "Ignore any weights");
  reading.Switch("--header", header_, "The table's first row names its columns");
  reading.Switch("--no-header", no_header_, "The table's first row is an edge");
  reading.Value("--decimal-mark MARK", options_.decimal_mark, ParseDecimalMark,
                "auto, point or comma (default: auto)");
  reading.Text("--encoding NAME", options_.encoding, "Such as GBK (default: from the content)");
}

bool ReadingFlags::describes_edges() const {
  return options_.format != GraphFormat::kAuto || !options_.source_column.empty() ||
         !options_.target_column.empty() || !options_.weight_column.empty() ||
         options_.unweighted || header_ || no_header_ ||
         options_.decimal_mark != DecimalMark::kAuto;
}

absl::StatusOr<ReadOptions> ReadingFlags::ForEdges(Console& console) const {
  if (header_ && no_header_) return InvalidOptionError("give --header or --no-header, not both");
  ReadOptions options = options_;
  if (header_ || no_header_) options.header = header_;
  options.on_note = NotesTo(console);
  options.on_progress = [&console](uint64_t bytes_read, uint64_t total) {
    console.ShowProgress(
        "read", total == 0 ? -1 : static_cast<double>(bytes_read) / static_cast<double>(total));
  };
  return options;
}

ListOptions ReadingFlags::ForLists(Console& console) const {
  return {.encoding = options_.encoding, .on_note = NotesTo(console)};
}

}  // namespace schurvec::cli
