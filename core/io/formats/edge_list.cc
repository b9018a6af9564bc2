#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/formats.h"
#include "core/io/tables/edge_layout.h"
#include "core/io/tables/edge_table.h"
#include "core/io/tables/table_sample.h"

namespace schurvec {
namespace {

TableSample SampleAsAsked(const TextReader& text, GraphFormat format) {
  if (format == GraphFormat::kAuto)
    return SampleTableInBestDialect(text, UsualSeparatorOf(text.file_name()));
  const char usual = format == GraphFormat::kCsv ? ',' : '\t';
  TableSample sample =
      SampleTableInBestDialect(text, format == GraphFormat::kEdgeList ? ' ' : usual);
  const char found = sample.dialect.separator;
  if (format == GraphFormat::kEdgeList && found != '\t') {
    TableSample by_spaces = SampleTable(text, {});
    return UsualWidth(by_spaces.Body()) >= 2 ? std::move(by_spaces) : std::move(sample);
  }
  if (format == GraphFormat::kEdgeList || found == usual || (usual == ',' && found == ';'))
    return sample;
  return SampleTable(text, {.separator = usual, .marked_names = true});
}

void NoteCounts(const TableSample& sample, const EdgeLayout& layout, uint64_t edges,
                const Origin& origin) {
  if (layout.announced_edges > edges) {
    origin.Note(absl::StrCat("a comment announces ", CountOf(*layout.announced_edges, "edge"),
                             ", but the file has ", FormatCount(edges), "; is it truncated?"));
  }
  constexpr uint64_t kTooManyForChance = 20;
  if (edges > kTooManyForChance && sample.LineOf(0) == layout.first_line &&
      ParseCount(sample.rows[0].Field(1)) == edges - 1) {
    origin.Note(absl::StrCat("took line ", layout.first_line,
                             " for an edge, although it may count "
                             "the vertices and edges; --header skips it"));
  }
}

}  // namespace

absl::Status ReadEdgeList(TextReader& text, GraphOutput& graph) {
  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  const TableSample sample = SampleAsAsked(text, graph.options().format);
  if (sample.dialect.separator == ' ' && UsualSeparatorOf(text.file_name()) == ',') {
    text.origin().Note("the fields are taken to be separated by spaces, not commas");
  }
  SCHURVEC_ASSIGN_OR_RETURN(const EdgeLayout layout,
                            FindEdgeLayout(sample, graph.options(), text.origin()));
  SCHURVEC_ASSIGN_OR_RETURN(const uint64_t edges,
                            ReadEdgeRows(text, layout, graph.sink(), graph.execution()));
  NoteCounts(sample, layout, edges, text.origin());
  return absl::OkStatus();
}

}  // namespace schurvec
