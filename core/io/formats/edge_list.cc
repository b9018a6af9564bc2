// A table with a row for each edge. core/io/tables works out its layout and reads the rows.

#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"
#include "core/io/tables/column_profile.h"
#include "core/io/tables/edge_layout.h"
#include "core/io/tables/edge_table.h"
#include "core/io/tables/table_sample.h"
#include "core/io/tables/two_sides.h"

namespace schurvec {
namespace {

TableSample SampleAsAsked(const TextReader& text, GraphFormat format) {
  using enum GraphFormat;
  if (format != kEdgeList && format != kCsv && format != kTsv)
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

TableSample SampleWithHashNames(const TextReader& text, const TableSample& without) {
  TableSample best =
      SampleTable(text, {.separator = without.dialect.separator, .marked_names = true});
  if (!without.rows.empty()) return best;
  // Every row has passed for a comment, so nothing has shown the separator yet.
  for (const char separator : {',', ';', '\t'}) {
    TableSample sample = SampleTable(text, {.separator = separator, .marked_names = true});
    if (sample.rows.size() >= best.rows.size()) best = std::move(sample);
  }
  return best;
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

// Too few rows mean a truncated file. Too many cannot, so that number is likely of the vertices.
absl::Status CheckCountedRows(const EdgeLayout& layout, uint64_t edges, const TextReader& text) {
  if (layout.counted_rows.value_or(edges) == edges) return absl::OkStatus();
  const std::string mismatch =
      absl::StrCat("line ", layout.header_line, " announces ", CountOf(*layout.counted_rows, "row"),
                   ", but the file has ", FormatCount(edges));
  if (edges < layout.counted_rows) {
    return text.origin().Error(
        text.last_line(),
        mismatch + "; is it truncated? If that line counts something else, give --header");
  }
  text.origin().Warn(mismatch + "; if that line counts something else, give --header");
  return absl::OkStatus();
}

// A header of unusual words passes for an edge, but for one whose ends no other row has.
class LoneFirstRow {
 public:
  LoneFirstRow(const TableSample& sample, const EdgeLayout& layout) : line_(layout.first_line) {
    if (!layout.may_start_with_header) return;
    const SampleRow& row = *std::ranges::find(sample.rows, line_, &SampleRow::line);
    ends_ = {absl::StrCat(layout.source_prefix, row.Field(layout.columns.source)),
             absl::StrCat(layout.target_prefix, row.Field(layout.columns.target))};
    const ColumnProfile sources(sample.rows, layout.columns.source);
    const ColumnProfile targets(sample.rows, layout.columns.target);
    const bool all_lone = sample.whole && sources.SharedWith(targets) == 0 &&
                          sources.distinct() + targets.distinct() == 2 * sample.rows.size();
    lone_ = !all_lone && std::ranges::none_of(ends_[0] + ends_[1], absl::ascii_isdigit);
  }

  void Add(const EdgeBatch& batch) {
    for (size_t i = 0; lone_ && i < batch.source_names.size(); ++i) {
      const auto among_ends = [&](absl::string_view name) {
        return std::ranges::count(ends_, name);
      };
      // Both are there in the row itself, and where joined files repeat it.
      lone_ = among_ends(batch.source_names[i]) == among_ends(batch.target_names[i]);
    }
  }

  void WarnIfLone(const Origin& origin) const {
    if (!lone_) return;
    origin.Warn(line_, absl::StrCat(Quoted(ends_[0]), " and ", Quoted(ends_[1]),
                                    " are in no other row, so this may be a header; give --header "
                                    "to skip it, or --no-header if it is an edge"));
  }

 private:
  uint64_t line_;
  std::array<std::string, 2> ends_;
  bool lone_ = false;
};

void JudgeTable(const TableSample& sample, const EdgeLayout& layout, const IdSample& ids,
                const ReadOptions& options, const Origin& origin) {
  const auto first = std::ranges::find(sample.rows, layout.first_line, &SampleRow::line);
  const SampledTable table = {
      layout.names, {first, sample.rows.end()}, layout.columns, options, ids};
  origin.Warn(DoubtDistances(layout.weight_key));
  if (WarnOfDoubts(table, origin)) return;
  // The heads and tails of triples are numbered together, however their ranges differ.
  const bool triples = options.format == GraphFormat::kTriples;
  if (!layout.published && !triples) origin.Warn(DoubtTwoSides(ids, &table));
}

}  // namespace

absl::Status ReadEdgeList(TextReader& text, GraphOutput& graph) {
  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  const ReadOptions& options = graph.options();
  const Origin& origin = text.origin();
  TableSample sample = SampleAsAsked(text, options.format);
  if (options.hash_names) sample = SampleWithHashNames(text, sample);
  if (sample.dialect.separator == ' ' && UsualSeparatorOf(text.file_name()) == ',') {
    origin.Note("the fields are taken to be separated by spaces, not commas");
  }
  SCHURVEC_ASSIGN_OR_RETURN(const EdgeLayout layout, FindEdgeLayout(sample, options, origin));

  IdSample ids;
  LoneFirstRow first_row(sample, layout);
  const EdgeSink sink = [&](const EdgeBatch& batch) {
    ids.Add(batch);
    first_row.Add(batch);
    return graph.sink()(batch);
  };
  SCHURVEC_ASSIGN_OR_RETURN(const uint64_t edges,
                            ReadEdgeRows(text, layout, sink, graph.execution()));
  SCHURVEC_RETURN_IF_ERROR(CheckCountedRows(layout, edges, text));
  NoteCounts(sample, layout, edges, origin);
  first_row.WarnIfLone(origin);
  JudgeTable(sample, layout, ids, options, origin);
  return absl::OkStatus();
}

Format TableFormat(GraphFormat id, absl::string_view words) {
  return {.id = id,
          .words = words,
          .options = "source-column target-column weight-column bipartite",
          .read_text = ReadEdgeList};
}

}  // namespace schurvec
