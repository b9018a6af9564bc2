#include "core/io/tables/edge_layout.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/sides.h"
#include "core/io/bytes/words.h"
#include "core/io/paths.h"
#include "core/io/tables/column_profile.h"
#include "core/io/tables/heading.h"
#include "core/io/tables/lost_rows.h"
#include "core/io/tables/matrix_layout.h"
#include "core/io/tables/suspect_names.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

// KONECT starts with "% bip unweighted" and "% edges vertices vertices"; SNAP has "# Nodes: 5
// Edges: 7".
void ReadPublisherComments(const TableSample& sample, const ReadOptions& options,
                           const Origin& origin, EdgeLayout& layout) {
  bool konect = false;
  for (const std::string& comment : sample.comments) {
    Words words(absl::string_view(comment).substr(1));
    const absl::string_view first = words.Next();
    if (std::exchange(konect, comment[0] == '%' && IsAmong(first, "sym asym bip"))) {
      layout.announced_edges = ParseCount(first);
    }
    if (first == "Nodes:" && ParseCount(words.Next()) && words.Next() == "Edges:") {
      layout.announced_edges = ParseCount(words.Next());
    }
    layout.published |= konect || layout.announced_edges;
    if (konect && first == "bip" && options.format == GraphFormat::kAuto && !options.bipartite) {
      layout.target_prefix = "right:";
      origin.Note(
          "the graph is bipartite and numbers each side on its own, so the vertices in column 2 "
          "are named right:1, right:2 and so on; --format edgelist takes the numbers as they are");
    }
  }
}

std::string DescribeIgnored(const EdgeLayout& layout, size_t width) {
  constexpr size_t kMostShown = 4;
  const EdgeColumns& columns = layout.columns;
  std::string text;
  size_t count = 0;
  for (size_t i = 0; i < width; ++i) {
    if (i == columns.source || i == columns.target || i == columns.weight) continue;
    if (++count > kMostShown) continue;
    absl::StrAppend(&text, count == 1 ? "; ignored " : ", ", DescribeColumn(layout.names, i));
  }
  if (count > kMostShown) absl::StrAppend(&text, " and ", count - kMostShown, " more");
  if (count > 0 && !columns.weight) absl::StrAppend(&text, " (see --weight-column)");
  return text;
}

void NoteGuesses(const Heading& heading, const Origin& origin) {
  if (heading.guessed_header > 0) {
    origin.Note(absl::StrCat("took line ", heading.guessed_header,
                             " for a header; --no-header reads it as an edge"));
  }
  if (heading.guessed_data > 0) {
    origin.Note(absl::StrCat("took line ", heading.guessed_data,
                             " for an edge, as it has no usual column names; --header skips it"));
  }
}

void NoteColumns(const EdgeLayout& layout, SampleRows data, const Origin& origin) {
  const EdgeColumns& columns = layout.columns;
  const size_t width = std::max(UsualWidth(data), layout.names.size());
  const bool plain = layout.dialect.separator == ' ' && width <= 2 && columns.source == 0;
  if (plain) return;
  std::string weights = "without weights";
  if (columns.weight) {
    weights = absl::StrCat("with weights from ", DescribeColumn(layout.names, *columns.weight),
                           layout.decimal_mark == DecimalMark::kComma ? " in decimal commas" : "",
                           " (--unweighted ignores them)");
  }
  origin.Note(absl::StrCat(
      "reading edges from ", DescribeColumn(layout.names, columns.source), " to ",
      DescribeColumn(layout.names, columns.target), " ", weights, DescribeIgnored(layout, width),
      layout.dialect.separator == ' '
          ? ""
          : absl::StrCat("; fields are separated by ", SeparatorName(layout.dialect.separator))));
}

// Whether nearly all names are integers.
bool HasNumberedVertices(SampleRows data, const EdgeColumns& columns) {
  size_t integers = 0;
  for (const SampleRow& row : data) {
    for (const size_t column : {columns.source, columns.target}) {
      if (ParseCanonicalInteger(row.Field(column))) ++integers;
    }
  }
  return integers + std::max<size_t>(1, data.size() / 5) >= 2 * data.size();
}

// More fields than this mean that a separator has slipped into a name or a number.
size_t MaxFields(const TableSample& sample, const Heading& heading, const EdgeColumns& columns,
                 const ReadOptions& options) {
  if (options.unweighted) return kMaxColumns;
  if (heading.first_row > 0 && !heading.names.empty()) {
    return std::max(heading.names.size(), sample.rows[heading.first_row - 1].cells);
  }
  if (!options.weight_column.empty()) return kMaxColumns;
  if (!columns.weight && UsualWidth(sample.Body()) == 2) return 2;
  const size_t cells = std::ranges::min(sample.Body(), {}, &SampleRow::cells).cells;
  return std::max({cells, UsualWidth(sample.Body()), columns.weight.value_or(1) + 1});
}

// Among the comments above the first row, a lost row shows by a name that the data has as well, or
// by several others of its shape.
void WarnOfRowsAmongComments(const TableSample& sample, SampleRows data, const EdgeLayout& layout,
                             const Origin& origin) {
  const auto is_vertex = [&](absl::string_view name) {
    return std::ranges::any_of(data, [&](const SampleRow& row) {
      return row.Field(layout.columns.source) == name || row.Field(layout.columns.target) == name;
    });
  };
  size_t alike = 0;
  for (const std::string& comment : sample.comments) {
    const std::optional<std::pair<std::string, std::string>> ends = EdgeInComment(comment, layout);
    if (!ends) continue;
    const auto& [source, target] = *ends;
    if (++alike == 5 || IsMissingValue(source, false) || is_vertex(source) ||
        (!layout.numbered && is_vertex(target))) {
      origin.Warn(LostRowWarning(comment, 1));
      return;
    }
  }
}

// In LGL, a line "# vertex" stands above those of its neighbours, each with any weight.
bool MayBeLgl(const TableSample& sample, const Origin& origin) {
  if (sample.comments.empty() || sample.dialect.separator != ' ') return false;
  Words words(sample.comments.back());
  if (words.Next() != "#" || words.Next().empty() || !words.done()) return false;
  return ExtensionOf(origin.name) == "lgl" ||
         (sample.comments_among_rows &&
          (UsualWidth(sample.rows) == 1 ||
           (UsualWidth(sample.rows) == 2 && IsNumericColumn(sample.rows, 1) &&
            !IsNumeric(sample.rows[0].fields[0]))));
}

// OpenKE's files count their rows, and then give a head, a tail and a relation, each from 0.
absl::Status CheckNotOpenKe(SampleRows data, size_t weights, const Origin& origin) {
  const ColumnProfile column(data, weights);
  if (!column.whole || (column.least > 0 && !absl::StrContains(origin.name, "2id."))) {
    return absl::OkStatus();
  }
  return origin.Error(data[0].line,
                      "column 3 may number the relations, as in OpenKE's files, or hold weights; "
                      "give --unweighted or --weight-column 3");
}

}  // namespace

absl::StatusOr<EdgeLayout> FindEdgeLayout(const TableSample& sample, const ReadOptions& options,
                                          const Origin& origin) {
  if (options.format == GraphFormat::kAuto && MayBeLgl(sample, origin)) {
    origin.Warn(
        "this looks like LGL, which cannot be read; save it as NCOL, or if each row is an edge, "
        "give --format edgelist");
  }
  const Heading heading = FindHeading(sample, options, origin);
  NoteGuesses(heading, origin);
  const SampleRows data = SampleRows(sample.rows).subspan(heading.first_row);
  EdgeLayout layout = {.dialect = sample.dialect, .names = heading.names};
  if (data.empty()) {
    if (!sample.rows.empty()) layout.first_line = sample.rows.back().line + 1;
    layout.max_fields = 2;
    return layout;
  }
  layout.first_line = data[0].line;
  layout.may_start_with_header = heading.guessed_data > 0;
  if (heading.first_row > 0) layout.header_line = sample.LineOf(heading.first_row - 1);
  if (options.header != true) layout.counted_rows = heading.row_count;
  if (options.bipartite) {
    layout.source_prefix = std::string(kSourcePrefix);
    layout.target_prefix = std::string(kTargetPrefix);
  }
  ReadPublisherComments(sample, options, origin, layout);

  origin.Warn(DoubtCutTuples(data));
  if (sample.dialect.separator == ' ' && absl::StartsWith(data[0].Field(2), "{")) {
    if (options.unweighted) return layout;
    layout.weight_key = options.weight_column.empty() ? "weight" : options.weight_column;
    origin.Note(absl::StrCat("reading any weights from the attribute ", Quoted(layout.weight_key)));
    return layout;
  }
  if (options.source_column.empty() && LooksLikeMatrix(sample, options)) {
    return origin.Error(data[0].line,
                        "this looks like an adjacency matrix, not a list of edges; give --format "
                        "matrix, or if each row is an edge, --source-column");
  }
  const absl::StatusOr<EdgeColumns> columns = ChooseEdgeColumns(layout.names, data, options);
  if (!columns.ok()) return At(origin.name, columns.status());
  layout.columns = *columns;

  if (heading.row_count && options.weight_column.empty() && columns->weight) {
    SCHURVEC_RETURN_IF_ERROR(CheckNotOpenKe(data, *columns->weight, origin));
  }

  layout.max_fields = MaxFields(sample, heading, *columns, options);
  layout.usual_fields = std::max(UsualWidth(data), layout.names.size());
  layout.numbered = HasNumberedVertices(data, *columns);
  layout.decimal_mark = options.decimal_mark;
  layout.signed_weights = options.signed_weights;
  if (columns->weight && layout.decimal_mark == DecimalMark::kAuto) {
    layout.decimal_mark = MarkShownIn(data, *columns->weight, *columns->weight + 1);
  }
  NoteColumns(layout, data, origin);
  if (layout.names.empty() && columns->source == 0 && options.source_column.empty() &&
      MayHaveRowIndex(data)) {
    origin.Note(
        "column 1 counts the rows; if it is an index, give --source-column 2 --target-column 3");
  }
  NoteSuspectNames(data, *columns, origin);
  if (layout.names.empty()) WarnOfRowsAmongComments(sample, data, layout, origin);
  return layout;
}

}  // namespace schurvec
