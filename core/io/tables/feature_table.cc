#include "core/io/tables/feature_table.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/edge_buffer.h"
#include "core/io/bytes/parts.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/edge_table.h"
#include "core/io/tables/heading.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

// A table whose rows start with a vertex, perhaps after an index.
struct VertexRows {
  // `is_header` judges a first row that FindHeading() cannot tell from data.
  static absl::StatusOr<VertexRows> Open(const std::string& path, const ListOptions& options,
                                         absl::FunctionRef<bool(const SampleRow&)> is_header) {
    SCHURVEC_ASSIGN_OR_RETURN(Input input, OpenFileOrParts(path, options.encoding));
    SCHURVEC_ASSIGN_OR_RETURN(TextReader text, OpenText(std::move(input), options));
    SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
    TableSample sample = SampleTableInBestDialect(text, UsualSeparatorOf(text.file_name()));
    Heading heading = FindHeading(sample, {}, Origin());
    const size_t titles =
        heading.first_row - (heading.names.empty() || heading.first_row == 0 ? 0 : 1);
    // Above rows whose last cells are empty, a header would pass for a title.
    if (titles > 0 && sample.rows[0].width() > 1 && sample.dialect.separator != ' ') {
      heading = {1, sample.rows[0].fields, sample.rows[0].line};
    } else if (titles > 0) {
      text.origin().Note(absl::StrCat("skipped ", CountOf(titles, "line"), " as a title"));
    }
    if (heading.names.empty() && heading.first_row < sample.rows.size()) {
      const SampleRow& top = sample.rows[heading.first_row];
      const ColumnRole role = RoleOf(top.fields[0]);
      if (text.origin().has_header || role == ColumnRole::kVertex ||
          role == ColumnRole::kRowIndex || (heading.guessed_data > 0 && is_header(top))) {
        heading = {heading.first_row + 1, top.fields, top.line};
      }
    }
    if (heading.guessed_header > 0)
      text.origin().Note(absl::StrCat("took line ", heading.guessed_header, " for a header"));
    const std::vector<std::string>& names = heading.names;
    const bool has_index =
        names.size() > 2 && RoleOf(names[0]) == ColumnRole::kRowIndex && IsNameOfEnd(names[1]) &&
        IsRisingColumn(SampleRows(sample.rows).subspan(heading.first_row), 0, true);
    return VertexRows{std::move(text), std::move(sample), std::move(heading), has_index ? 1U : 0U};
  }

  SampleRows data() const { return SampleRows(sample.rows).subspan(heading.first_row); }

  TextReader text;
  TableSample sample;
  Heading heading;
  size_t vertex_column;
};

// Makes a column numeric if all its cells are numbers or missing. Returns the row of the first
// word in one that nearly is.
std::optional<size_t> ParseNumbers(FeatureTable::Column& column, DecimalMark mark) {
  std::vector<double> numbers;
  std::vector<size_t> words;
  size_t found = 0;
  for (size_t row = 0; row < column.texts.size(); ++row) {
    const absl::string_view cell = column.texts[row];
    std::optional<double> number = ParseNumber(cell);
    if (!number || mark == DecimalMark::kComma) number = ParseWeight(cell, mark);
    if (!number && !cell.empty() && !IsAmong(absl::AsciiStrToLower(cell), "na n/a null none ? -"))
      words.push_back(row);
    found += number ? 1 : 0;
    numbers.push_back(number.value_or(NAN));
  }
  if (!words.empty()) return 10 * words.size() < found ? std::optional(words[0]) : std::nullopt;
  column = {column.name, column.position, std::move(numbers)};
  return std::nullopt;
}

absl::StatusOr<std::vector<bool>> ChosenAmong(std::span<const FeatureTable::Column> columns,
                                              const FeatureOptions& options, const Origin& origin) {
  using Column = FeatureTable::Column;
  std::vector<bool> chosen(columns.size(), options.columns.empty());
  for (const auto* list : {&options.columns, &options.ignored_columns}) {
    for (const std::string& wanted : *list) {
      auto found = std::ranges::find(columns, wanted, &Column::name);
      if (found == columns.end())
        found = std::ranges::find(columns, ParseCount(wanted).value_or(0), &Column::position);
      if (found == columns.end())
        return origin.Error("has no column of features called " + Quoted(wanted));
      chosen[found - columns.begin()] = list == &options.columns;
    }
  }
  return chosen;
}

// Why a column would only add noise, or nothing.
absl::string_view FaultOf(const FeatureTable::Column& column) {
  constexpr size_t kTooManyForChance = 20;
  const bool is_named_so = absl::EndsWithIgnoreCase(column.name, "_id") ||
                           IsAmong(PlainName(column.name), "id index key name uuid");
  std::vector<double> numbers = column.numbers;
  std::erase_if(numbers, [](double number) { return std::isnan(number); });
  size_t filled = numbers.size();
  const bool whole = std::ranges::all_of(numbers, [](double x) { return x == std::trunc(x); });
  std::ranges::sort(numbers);
  numbers.erase(std::ranges::unique(numbers).begin(), numbers.end());
  absl::flat_hash_set<absl::string_view> texts;
  for (size_t row = 0; row < column.texts.size(); ++row) {
    filled += column.texts[row].empty() ? 0 : 1;
    texts.insert(column.texts[row]);
  }
  if (numbers.size() + texts.size() <= 1) return "it never varies";
  texts.erase("");
  const bool counts =
      numbers.empty() || numbers.back() - numbers.front() < static_cast<double>(filled);
  const bool are_ids = numbers.size() + texts.size() == filled && whole &&
                       (is_named_so || (counts && filled >= kTooManyForChance));
  return are_ids ? "it holds ids" : "";
}

}  // namespace

absl::StatusOr<FeatureTable> FeatureTable::Read(const std::string& path,
                                                const FeatureOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(
      VertexRows file, VertexRows::Open(path, options.list, [](const SampleRow&) { return true; }));
  const Origin& origin = file.text.origin();
  const std::vector<std::string>& names = file.heading.names;
  size_t width = names.size();
  for (const SampleRow& row : names.empty() ? file.data() : SampleRows())
    width = std::max(width, row.cells);

  FeatureTable table;
  for (size_t c = file.vertex_column + 1; c < width; ++c)
    table.columns.push_back(
        {names.empty() || names[c].empty() ? absl::StrCat(c + 1) : names[c], c + 1});
  std::vector<uint64_t> lines;
  const auto take = [&](const RowScanner& row) {
    if (row.fields().size() > width) {
      return InvalidFileError(absl::StrCat("the row has ", CountOf(row.fields().size(), "cell"),
                                           ", but the table has ", CountOf(width, "column")));
    }
    lines.push_back(row.line());
    table.vertices.Add(row.Field(file.vertex_column));
    for (Column& column : table.columns) column.texts.Add(row.Field(column.position - 1));
    return absl::OkStatus();
  };
  SCHURVEC_RETURN_IF_ERROR(
      ForEachRow(file.text, file.sample.dialect, file.sample.LineOf(file.heading.first_row), take));

  for (Column& column : table.columns) {
    const bool commas =
        MarkShownIn(file.data(), column.position - 1, column.position) == DecimalMark::kComma;
    if (const auto row = ParseNumbers(column, commas ? DecimalMark::kComma : DecimalMark::kPoint)) {
      origin.Warn(lines[*row],
                  absl::StrCat(Quoted(column.texts[*row]), " is no number, so all of the column ",
                               Quoted(column.name), " is read as text"));
    }
  }
  SCHURVEC_RETURN_IF_ERROR(
      table.Prepare(options, origin.name, [&](size_t row) { return origin.Place(lines[row]); }));
  return table;
}

absl::Status FeatureTable::Prepare(const FeatureOptions& options, const std::string& title,
                                   const std::function<std::string(size_t row)>& place_of) {
  const Origin origin{
      .name = title, .on_note = options.list.on_note, .on_warning = options.list.on_warning};
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<bool> chosen, ChosenAmong(columns, options, origin));

  absl::flat_hash_set<absl::string_view> seen;
  for (size_t row = 0; row < vertices.size(); ++row) {
    absl::Status status = CheckVertexName(vertices[row]);
    if (status.ok() && !seen.insert(vertices[row]).second)
      status = InvalidGraphError("this is a second row for the vertex " + Quoted(vertices[row]));
    if (!status.ok()) return At(place_of(row), status);
  }

  std::vector<Column> kept;
  absl::flat_hash_set<std::string> names;
  for (size_t c = 0; c < columns.size(); ++c) {
    Column& column = columns[c];
    if (!chosen[c]) continue;
    const auto infinite =
        std::ranges::find_if(column.numbers, [](double x) { return std::isinf(x); });
    if (const size_t row = infinite - column.numbers.begin(); infinite != column.numbers.end())
      return At(place_of(row),
                CheckFeature(Features::kNumbers, vertices[row], column.name, *infinite));
    if (!names.insert(column.name).second)
      return origin.Error("two columns are called " + Quoted(column.name));
    if (const absl::string_view fault = options.is_partial ? "" : FaultOf(column); !fault.empty()) {
      origin.Note(absl::StrCat("left out the column ", Quoted(column.name), ": ", fault));
      continue;
    }
    if (options.columns.empty() && !options.is_partial &&
        RoleOf(column.name) == ColumnRole::kLabel) {
      origin.Warn(absl::StrCat("the column ", Quoted(column.name),
                               " is used as a feature; if it is "
                               "what you will predict, give it to --ignore-columns"));
    }
    kept.push_back(std::move(column));
  }
  columns = std::move(kept);
  if (!columns.empty() || options.is_partial) return absl::OkStatus();
  return origin.Error("has no column of features that is of use");
}

absl::Status FeatureTable::Send(Features::Kind kind, const EdgeSink& sink) const {
  EdgeBuffer buffer;
  buffer.AllowNegativeWeights();
  for (size_t row = 0; row < vertices.size(); ++row) {
    if (kind == Features::kTags) SCHURVEC_RETURN_IF_ERROR(buffer.AddVertex(vertices[row]));
    for (const Column& column : columns) {
      if (kind == Features::kTags && !column.texts.empty() && !column.texts[row].empty()) {
        const absl::Status added = buffer.AddEdge(
            vertices[row], absl::StrCat(column.name, "=", column.texts[row]), std::nullopt);
        if (!added.ok()) return At("the column " + Quoted(column.name), added);
      } else if (kind == Features::kNumbers && !column.numbers.empty() &&
                 !std::isnan(column.numbers[row])) {
        SCHURVEC_RETURN_IF_ERROR(buffer.AddEdge(vertices[row], column.name, column.numbers[row]));
      }
    }
    if (buffer.full()) SCHURVEC_RETURN_IF_ERROR(buffer.SendTo(sink));
  }
  return buffer.SendTo(sink);
}

absl::Status ReadTags(const std::string& path, const FeatureOptions& options, const EdgeSink& sink,
                      const Execution& execution) {
  const auto is_header = [](const SampleRow& row) {
    return IsNameOfEnd(row.Field(0)) || IsAmong(PlainName(row.Field(1)), "tag tags");
  };
  SCHURVEC_ASSIGN_OR_RETURN(VertexRows file, VertexRows::Open(path, options.list, is_header));
  const Origin& origin = file.text.origin();
  if (file.data().empty())
    return options.is_partial ? absl::OkStatus() : origin.Error("has no tags");

  const size_t first = file.vertex_column;
  EdgeLayout layout{.dialect = file.sample.dialect,
                    .first_line = file.data()[0].line,
                    .names = file.heading.names,
                    .columns = {first, first + 1},
                    .max_fields = first + 3,
                    .decimal_mark = MarkShownIn(file.data(), first + 2, first + 3)};
  if (std::ranges::any_of(file.data(),
                          [&](const SampleRow& row) { return row.width() > first + 2; }))
    layout.columns.weight = first + 2;
  layout.usual_fields = UsualWidth(file.data());
  if (!layout.columns.weight) layout.max_fields = first + 2;
  if (layout.usual_fields < first + 2 || layout.usual_fields > first + 3) {
    return origin.Error(
        layout.first_line,
        "each row needs a vertex, a tag and perhaps a value; a table with a row for "
        "each vertex is for --features");
  }
  absl::Status status = ReadEdgeRows(file.text, layout, sink, execution).status();
  // That reader speaks of edges, and advises flags that are only for those.
  const size_t advice = status.message().find("; ");
  if (!absl::IsInvalidArgument(status) || !absl::StartsWith(status.message(), origin.name))
    return status;
  return InvalidFileError(
      absl::StrCat(absl::StrReplaceAll(status.message().substr(0, advice),
                                       {{": weight ", ": value "}, {" on edge ", " of "}}),
                   "; a row has a vertex, a tag and perhaps a value of at least 0"));
}

}  // namespace schurvec
