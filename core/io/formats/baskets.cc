// Each row lists the items of one basket, which has no name of its own: row n, from 1, is the
// vertex source:n, and each of its cells a target. Nothing tells this from an edge list, so it is
// never guessed.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/io/formats/format.h"
#include "core/io/tables/column_names.h"

namespace schurvec {
namespace {

// Rows differ in length, and items may hold spaces, so this is the separator that cuts most rows.
TableSample SampleBaskets(const TextReader& text, bool hash_names) {
  const char usual = UsualSeparatorOf(text.file_name());
  const auto cut_rows = [](const TableSample& sample) {
    return std::ranges::count_if(sample.rows, [](const SampleRow& row) { return row.cells > 1; });
  };
  TableSample best =
      SampleTable(text, {.separator = usual == ' ' ? '\t' : usual, .marked_names = true});
  for (const char separator : {'\t', ';', ',', '|'}) {
    TableSample sample = SampleTable(text, {.separator = separator, .marked_names = true});
    if (cut_rows(sample) > cut_rows(best)) best = std::move(sample);
  }
  return usual == ' ' && cut_rows(best) == 0 ? SampleTable(text, {.marked_names = hash_names})
                                             : best;
}

absl::Status ReadBaskets(TextReader& text, GraphOutput& graph) {
  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  ReadOptions options = graph.options();
  options.bipartite = true;
  const TableSample sample = SampleBaskets(text, options.hash_names);
  if (sample.rows.empty()) return absl::OkStatus();
  const SampleRow& top = sample.rows[0];
  if (!options.header &&
      (!StemOfTwins(top.Field(0), top.Field(1)).empty() || FirstRowStandsApart(sample.rows))) {
    text.origin().Warn(top.line,
                       "this row is read as a basket; if it is a header or a title, give --header, "
                       "and if not, --no-header");
  }
  GraphOutput baskets(options, graph.sink(), graph.execution());
  uint64_t count = 0;
  const auto take = [&](const RowScanner& row) {
    const std::string basket = absl::StrCat(++count);
    for (const absl::string_view item : row.fields()) {
      if (!item.empty()) SCHURVEC_RETURN_IF_ERROR(baskets.AddEdge<absl::string_view>(basket, item));
    }
    return absl::OkStatus();
  };
  SCHURVEC_RETURN_IF_ERROR(
      ForEachRow(text, sample.dialect, sample.LineOf(options.header == true ? 1 : 0), take));
  return baskets.Finish();
}

}  // namespace

Format BasketsFormat() {
  return {.words = "baskets", .options = "bipartite", .read_text = ReadBaskets};
}

}  // namespace schurvec
