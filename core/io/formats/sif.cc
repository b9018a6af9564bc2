// Cytoscape's simple interaction format: a vertex, and then perhaps a relation and its targets. If
// the file has tabs, they separate the fields, and names may hold spaces.

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/column_profile.h"

namespace schurvec {
namespace {

TableSample SampleSif(const TextReader& text, const ReadOptions& options) {
  const TableSample best = SampleTableInBestDialect(text, ' ');
  const bool splits_in_three = UsualWidth(best.Body()) >= 3 && best.dialect.separator != '\t';
  const char plain = splits_in_three ? best.dialect.separator : ' ';
  const bool tabs = absl::StrContains(text.head(), '\t');
  return SampleTable(
      text, {.separator = tabs ? '\t' : plain, .marked_names = tabs || options.hash_names});
}

// Pathway Commons and Hetionet put a header above their triples, and then perhaps more columns.
bool HasHeaderOfTriples(const TableSample& sample) {
  if (sample.rows.size() < 2) return false;
  return NamesBothEnds(sample.rows[0].fields) ||
         (IsRelationName(sample.rows[0].Field(1)) && !IsRelationName(sample.rows[1].Field(1)));
}

absl::Status ReadSif(TextReader& text, GraphOutput& graph) {
  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  const TableSample sample = SampleSif(text, graph.options());
  if (HasHeaderOfTriples(sample)) return ReadEdgeList(text, graph);
  const bool title = FirstRowStandsApart(sample.rows) && graph.options().header != false;
  if (title) text.origin().Note(absl::StrCat("skipped line ", sample.rows[0].line, " as a title"));
  const uint64_t first_line = title || graph.options().header == true ? sample.LineOf(1) : 1;
  return ForEachRow(text, sample.dialect, first_line, [&](const RowScanner& row) {
    if (row.fields().size() == 1) return graph.AddVertex(row.Field(0));
    if (row.fields().size() == 2) {
      return InvalidFileError(absl::StrCat("the row ", Quoted(row.text()),
                                           " has a relation but no target; is it truncated?"));
    }
    for (const absl::string_view target : std::span(row.fields()).subspan(2)) {
      if (!target.empty()) SCHURVEC_RETURN_IF_ERROR(graph.AddEdge(row.Field(0), target));
    }
    return absl::OkStatus();
  });
}

// Plain edge lists get this extension too: two names, and perhaps a weight.
bool ResemblesSif(const Glimpse& glimpse) {
  if (!glimpse.IsNamed("sif")) return false;
  const TableSample sample = SampleSif(glimpse.text, glimpse.options);
  const SampleRows body = sample.Body();
  const bool pairs =
      std::ranges::all_of(body, [](const SampleRow& row) { return row.width() == 2; }) &&
      UsualWidth(sample.rows) == 2;
  const bool weighted =
      IsNumericColumn(body, 2) && IsNumericColumn(body, 0) == IsNumericColumn(body, 1) &&
      2 * ColumnProfile(sample.rows, 1).distinct() > ColumnProfile(sample.rows, 0).distinct();
  return !pairs && !weighted;
}

}  // namespace

Format SifFormat() {
  return {.words = "sif", .options = "bipartite", .resembles = ResemblesSif, .read_text = ReadSif};
}

}  // namespace schurvec
