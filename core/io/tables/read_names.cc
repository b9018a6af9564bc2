#include <optional>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/parts.h"
#include "core/io/bytes/words.h"
#include "core/io/readers.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/edge_columns.h"
#include "core/io/tables/table_sample.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

constexpr size_t kMaxRowsAboveNames = 30;

// Where the names are in a file.
struct NameColumn {
  size_t first_row = 0;  // In the sample.
  size_t column = 0;
  size_t max_fields = SIZE_MAX;
};

// R's write.table() gives its row numbers no name, not even an empty one.
bool HasUnnamedIndex(const TableSample& sample, size_t row) {
  const SampleRow& header = sample.rows[row];
  const SampleRows below = SampleRows(sample.rows).subspan(row + 1);
  return header.quoted && header.width() + 1 == UsualWidth(below) &&
         IsRisingColumn(below, 0, false);
}

// A row that is beyond doubt the header of several columns.
std::optional<size_t> FindTableHeader(const TableSample& sample) {
  for (size_t i = 0; i + 1 < sample.rows.size() && i < kMaxRowsAboveNames; ++i) {
    const SampleRow& row = sample.rows[i];
    const SampleRow& below = sample.rows[i + 1];
    if (HasUnnamedIndex(sample, i)) return i;
    if (row.width() < 2) continue;
    if (row.fields[0].empty() && below.width() >= 2 && !below.fields[0].empty()) return i;
    if (std::ranges::any_of(row.fields, IsNumeric)) break;
    const bool named =
        FindRole(row.fields, ColumnRole::kVertex) || RoleOf(row.fields[0]) == ColumnRole::kRowIndex;
    if (named && row.width() >= UsualWidth(sample.Body())) return i;
  }
  return std::nullopt;
}

// In a plain text file, commas and spaces are part of the name unless a header shows otherwise.
TableSample SampleNames(const TextReader& text) {
  const char usual = UsualSeparatorOf(text.file_name());
  TableSample sample = SampleTableInBestDialect(text, usual);
  const char separator = sample.dialect.separator;
  const std::optional<size_t> header = FindTableHeader(sample);
  const bool indented =
      std::ranges::any_of(sample.rows, [](const SampleRow& row) { return row.fields[0].empty(); });
  if (separator == ' ') {
    if (header && UsualWidth(sample.Body()) >= 2 && IsNumericColumn(sample.Body(), 0))
      return sample;
  } else if (header || (separator == '\t' && !indented) || (usual == ',' && separator == ';') ||
             (UsualWidth(sample.Body()) == 1 && IsNumericColumn(sample.Body(), 0) && !indented)) {
    return sample;
  }
  const char plain = usual == ' ' ? '\n' : usual;
  sample = SampleTable(text, {.separator = plain});
  if (IsNumericColumn(sample.Body(), 0)) return sample;
  return SampleTable(text, {.separator = plain, .marked_names = true});
}

// Whether the first column counts the rows, and the second has no repeats, as labels would, nor
// fractions, as scores would.
bool IsIndexThenNames(SampleRows rows) {
  std::set<absl::string_view> seen;
  return rows.size() > 1 && IsRisingColumn(rows, 0, true) &&
         std::ranges::all_of(rows, [&](const SampleRow& row) {
           return seen.insert(row.Field(1)).second &&
                  (!IsNumeric(row.Field(1)) || ParseCount(row.Field(1)));
         });
}

NameColumn FindNameColumn(const TableSample& sample, const Origin& origin) {
  NameColumn place;
  std::vector<std::string> names;
  if (const std::optional<size_t> header = FindTableHeader(sample)) {
    names = sample.rows[*header].fields;
    if (HasUnnamedIndex(sample, *header)) names.insert(names.begin(), "");
    place = {.first_row = *header + 1, .max_fields = names.size()};
    place.column = FindRole(names, ColumnRole::kVertex)
                       .value_or(RoleOf(names[0]) == ColumnRole::kRowIndex ? 1 : 0);
  } else if (UsualWidth(sample.Body()) < 2) {
    place.max_fields = 1;
    return place;
  } else if (IsIndexThenNames(sample.rows)) {
    place.column = 1;
  }
  origin.Note(absl::StrCat("reading names from ", DescribeColumn(names, place.column),
                           ", starting on line ", sample.LineOf(place.first_row)));
  return place;
}

// "x" and "V1" are R's names for a column that has none.
bool HasNameOfColumn(const SampleRow& row) {
  const std::string& name = row.fields[0];
  return RoleOf(name) == ColumnRole::kVertex || absl::EndsWithIgnoreCase(name, "_id") ||
         (row.quoted && IsAmong(name, "x V1"));
}

size_t CountPossibleHeader(const TableSample& sample, bool table) {
  const bool numbers = IsNumericColumn(sample.Body(), 0);
  size_t titles = 0;
  for (size_t i = 0; i + 1 < sample.rows.size() && i < kMaxRowsAboveNames; ++i) {
    const SampleRow& row = sample.rows[i];
    const std::string& name = row.fields[0];
    if (HasNameOfColumn(row)) return i + 1;
    // "0" is the name that pandas gives a column without one.
    if (IsNumeric(name)) return name == "0" && table && row.width() == 1 ? i + 1 : titles;
    const bool may_be_header = table && !IsNumeric(row.Field(1));
    const bool title =
        absl::StrContains(name, ' ') || ((table || numbers) && HasNameOfColumn(sample.rows[i + 1]));
    if (title && (row.gap_below || numbers)) titles = i + 1;
    if (!title && !row.gap_below)
      return may_be_header && i == titles && (i == 0 || numbers) ? i + 1 : titles;
  }
  return titles;
}

// Any first word of a table may be a header, but few look like one even if they are a vertex too.
// A "0" above "1" is far more likely to start a count.
bool IsLikelyHeader(const TableSample& sample, size_t row) {
  const std::string& name = sample.rows[row].fields[0];
  if (name == "0") return sample.rows[row + 1].fields[0] != "1";
  return RoleOf(name) == ColumnRole::kVertex &&
         IsAmong(PlainName(name), "id name node vertex terminal nodeid");
}

}  // namespace

NameList NamesFile::WithoutHeader() const {
  NameList rest;
  for (size_t i = possible_header; i < names.size(); ++i) rest.Add(names[i]);
  return rest;
}

absl::StatusOr<NamesFile> ReadNames(Input input, const ListOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(TextReader text, OpenText(std::move(input), options));
  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  const TableSample sample = SampleNames(text);
  if (sample.whole && sample.rows.size() == 1 && sample.rows[0].width() > 1) {
    return text.origin().Error(sample.rows[0].line,
                               "there is one row of several fields; put one name on each line");
  }
  const NameColumn place = FindNameColumn(sample, text.origin());

  NamesFile file;
  const uint64_t first_line = sample.rows.empty() ? 1 : sample.LineOf(place.first_row);
  SCHURVEC_RETURN_IF_ERROR(ForEachRow(text, sample.dialect, first_line, [&](const RowScanner& row) {
    if (row.fields().size() > place.max_fields) {
      return InvalidFileError(
          absl::StrCat("the row ", Quoted(row.text()),
                       " has more fields than the others; quote any name that holds ",
                       SeparatorName(sample.dialect.separator)));
    }
    file.names.Add(row.Field(place.column));
    return CheckVertexName(row.Field(place.column));
  }));
  if (file.names.empty())
    return At(text.origin().name, InvalidVerticesError("the file is empty: it has no names"));
  if (place.first_row == 0 && place.column == 0) {
    file.possible_header = CountPossibleHeader(sample, sample.dialect.separator != '\n');
  }
  if (file.possible_header > 0 && IsLikelyHeader(sample, file.possible_header - 1)) {
    const SampleRow& row = sample.rows[file.possible_header - 1];
    file.header_doubt = absl::StrCat(text.origin().Place(row.line), ": ", Quoted(row.fields[0]),
                                     " may be a header, but is taken for the vertex of that name; "
                                     "delete the line if it is a header");
  }
  return file;
}

absl::StatusOr<NamesFile> ReadNames(const std::string& path, const ListOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(Input input, OpenFileOrParts(path, options.encoding));
  return ReadNames(std::move(input), options);
}

}  // namespace schurvec
