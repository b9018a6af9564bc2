// The files by which vectors are scored: labels of vertices, and of pairs.

#include <optional>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/parts.h"
#include "core/io/readers.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/edge_columns.h"
#include "core/io/tables/heading.h"
#include "core/io/tables/table_sample.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

struct LabelTable {
  TextReader text;
  TableSample sample;
  Heading heading;

  SampleRows data() const { return SampleRows(sample.rows).subspan(heading.first_row); }

  absl::Status ForEachDataRow(absl::FunctionRef<absl::Status(const RowScanner&)> visit) {
    return ForEachRow(text, sample.dialect, sample.LineOf(heading.first_row), visit);
  }
};

// The word, such as "class", by which a row at the top shows itself to be the header.
std::string LabelHeader(const TableSample& sample) {
  for (const SampleRow& row :
       SampleRows(sample.rows).first(std::min<size_t>(sample.rows.size(), 5))) {
    const std::optional<size_t> label = FindRole(row.fields, ColumnRole::kLabel);
    if (!label || std::ranges::any_of(row.fields, IsNumeric)) continue;
    if (PlainName(row.fields[*label]) == "label" || FindRole(row.fields, ColumnRole::kVertex))
      return row.fields[*label];
  }
  return "";
}

absl::StatusOr<LabelTable> OpenLabelTable(Input input, const ListOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(TextReader text, OpenText(std::move(input), options));
  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  TableSample sample = SampleTableInBestDialect(text, UsualSeparatorOf(text.file_name()));
  Heading heading = FindHeading(sample, {.weight_column = LabelHeader(sample)}, text.origin());
  if (heading.guessed_header > 0)
    text.origin().Note(absl::StrCat("took line ", heading.guessed_header, " for a header"));
  if (heading.first_row == sample.rows.size())
    return text.origin().Error("the file is empty: it has no rows of data");
  return LabelTable{std::move(text), std::move(sample), std::move(heading)};
}

// The first column that is neither `taken` nor a row index.
size_t FirstColumnBesides(const std::vector<std::string>& names, std::optional<size_t> taken) {
  size_t column = 0;
  while (column == taken ||
         (names.size() > 2 && column == 0 && RoleOf(names[0]) == ColumnRole::kRowIndex))
    ++column;
  return column;
}

std::string DoubtLabelsThatDifferInCase(const NameList& labels) {
  absl::flat_hash_map<std::string, absl::string_view> spellings;
  for (size_t i = 0; i < labels.size(); ++i) {
    const absl::string_view first =
        spellings.try_emplace(absl::AsciiStrToLower(labels[i]), labels[i]).first->second;
    if (first == labels[i]) continue;
    return absl::StrCat(Quoted(first), " and ", Quoted(labels[i]),
                        " differ only in letter case, but are two labels");
  }
  return "";
}

}  // namespace

absl::StatusOr<LabelsFile> ReadLabels(Input input, const ListOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(LabelTable table, OpenLabelTable(std::move(input), options));
  const Origin& origin = table.text.origin();
  const std::vector<std::string>& names = table.heading.names;
  const std::optional<size_t> named_label = FindRole(names, ColumnRole::kLabel);
  const size_t vertex =
      FindRole(names, ColumnRole::kVertex).value_or(FirstColumnBesides(names, named_label));
  const size_t label = named_label.value_or(FirstColumnBesides(names, vertex));
  if (!names.empty()) {
    origin.Note(absl::StrCat("reading vertices from ", DescribeColumn(names, vertex),
                             " and labels from ", DescribeColumn(names, label)));
  }

  LabelsFile file;
  uint64_t unlabelled = 0;
  const auto take = [&](const RowScanner& row) {
    const size_t before = file.labels.size();
    for (size_t i = label; i < row.fields().size(); ++i) {
      // Fields beyond the header, or without one, are further labels.
      if (row.Field(i).empty() || i == vertex || (i != label && i < names.size())) continue;
      SCHURVEC_RETURN_IF_ERROR(CheckVertexName(row.Field(vertex)));
      file.vertices.Add(row.Field(vertex));
      file.labels.Add(row.Field(i));
    }
    if (file.labels.size() == before) ++unlabelled;
    return absl::OkStatus();
  };
  SCHURVEC_RETURN_IF_ERROR(table.ForEachDataRow(take));
  if (file.labels.empty()) return origin.Error("no row has a label after its vertex");
  if (unlabelled > 0)
    origin.Note(absl::StrCat("skipped ", CountOf(unlabelled, "row"), " without a label"));
  origin.Warn(DoubtLabelsThatDifferInCase(file.labels));
  return file;
}

absl::StatusOr<PairsFile> ReadPairs(Input input, const ListOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(LabelTable table, OpenLabelTable(std::move(input), options));
  const std::vector<std::string>& names = table.heading.names;
  std::optional<size_t> label = FindRole(names, ColumnRole::kLabel);
  if (!label) label = FindName(names, "is_edge");
  const size_t last = std::max<size_t>(std::max(names.size(), UsualWidth(table.data())), 3) - 1;
  if (!label) label = names.empty() ? 2 : last;
  const absl::StatusOr<EdgeColumns> columns =
      ChooseEdgeColumns(names, table.data(), {.weight_column = absl::StrCat(*label + 1)});
  if (!columns.ok())
    return table.text.origin().Error(
        table.data()[0].line, "each row needs two vertices, and then 1 for an edge or 0 for none");

  PairsFile file;
  const auto take = [&](const RowScanner& row) {
    const std::optional<bool> is_edge = ParseTruth(row.Field(*label));
    if (!is_edge) {
      return InvalidFileError(absl::StrCat(DescribeColumn(names, *label),
                                           " must be 1 for an edge or 0 for none, not ",
                                           Quoted(row.Field(*label))));
    }
    file.sources.Add(row.Field(columns->source));
    file.targets.Add(row.Field(columns->target));
    file.is_edge.push_back(*is_edge);
    SCHURVEC_RETURN_IF_ERROR(CheckVertexName(row.Field(columns->source)));
    return CheckVertexName(row.Field(columns->target));
  };
  SCHURVEC_RETURN_IF_ERROR(table.ForEachDataRow(take));
  return file;
}

absl::StatusOr<LabelsFile> ReadLabels(const std::string& path, const ListOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(Input input, OpenFileOrParts(path, options.encoding));
  return ReadLabels(std::move(input), options);
}

absl::StatusOr<PairsFile> ReadPairs(const std::string& path, const ListOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(Input input, OpenFileOrParts(path, options.encoding));
  return ReadPairs(std::move(input), options);
}

}  // namespace schurvec
