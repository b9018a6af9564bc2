// The values are the columns that the header numbers, as in d0, d1 and so on; or else a column of
// lists; or else all that hold numbers. The name is in one of the others, and the rest are ignored.

#include <algorithm>
#include <map>
#include <numeric>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/cells.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/column_profile.h"
#include "core/io/tables/edge_columns.h"
#include "core/io/tables/weights.h"
#include "core/io/vectors/text_vectors.h"

namespace schurvec {
namespace {

// Of "[0.8, 0.4]", "{0.8,0.4}" or "0.8 0.4".
auto ValuesInCell(absl::string_view cell) {
  return absl::StrSplit(cell, absl::ByAnyChar("[]{}, \n"), absl::SkipEmpty());
}

// A long cell is cut short in a sample, so its last value does not count.
bool IsListCell(absl::string_view cell) {
  const std::vector<absl::string_view> values = ValuesInCell(cell);
  return !values.empty() && !IsNumeric(cell) && ParseNumber(values[0]) &&
         (values.size() == 1 || ParseNumber(values[std::max<size_t>(values.size() - 2, 1)]));
}

bool IsValueCell(absl::string_view cell) { return IsNumeric(cell) || IsListCell(cell); }

// pandas numbers the columns that have no names.
bool NumbersTheColumns(const SampleRow& row, SampleRows below) {
  const auto numbers = std::ranges::find_if(row.fields, IsNumeric);
  const uint64_t first = numbers == row.fields.end() ? 2 : ParseCount(*numbers).value_or(2);
  auto next = numbers;
  while (next != row.fields.end() && ParseCount(*next) == first + (next - numbers)) ++next;
  if (first > 1 || std::any_of(next, row.fields.end(), IsNumeric)) return false;
  const bool fractions = HoldsFractions(below, numbers - row.fields.begin());
  return row.fields[0].empty() || RoleOf(row.fields[0]) == ColumnRole::kVertex ||
         (first == 0 && fractions &&
          next - numbers > (IsNameOfEnd(row.fields[0]) || numbers == row.fields.begin() ? 1 : 2));
}

class VectorColumns {
 public:
  explicit VectorColumns(const TableSample& sample) : data_(sample.rows) {
    const size_t width = UsualWidth(sample.Body());
    for (; data_.size() > 1 && IsAboveData(data_[0], width); data_ = data_.subspan(1))
      names_ = data_[0].fields;
    if (names_.size() + 1 == width && width > 2) names_.insert(names_.begin(), "");  // R's index.
    if (names_.size() < width) names_.clear();                                       // A title.
    width_ = std::max(width, names_.size());

    std::vector<size_t> others(width_);
    std::iota(others.begin(), others.end(), 0);
    ChooseNumberedColumns();
    if (values.empty()) ChooseListColumn();
    std::vector<bool> taken(width_);
    for (const size_t column : values) taken[column] = true;
    std::erase_if(others, [&](size_t column) { return taken[column]; });
    ChooseNameColumn(others);
    if (values.empty())
      std::ranges::copy_if(others, std::back_inserter(values),
                           [&](size_t column) { return MayBeDimension(column); });
  }

  SampleRows data() const { return data_; }
  size_t width() const { return width_; }

  // Nothing if each column is where it would be expected.
  std::string Describe() const {
    if (values.size() + (name ? 1 : 0) == width_ || values.empty()) return "";
    return absl::StrCat("reading ",
                        name ? "names from " + DescribeColumn(names_, *name) + " and " : "",
                        "values from ", DescribeColumn(names_, values.front()),
                        in_one_cell ? "" : " to " + DescribeColumn(names_, values.back()),
                        "; the other columns are ignored");
  }

  std::optional<size_t> name;
  std::vector<size_t> values;
  bool in_one_cell = false;

 private:
  bool IsAboveData(const SampleRow& row, size_t width) const {
    if (row.width() < width && row.gap_below && !IsNumeric(row.fields[0])) return true;
    return std::ranges::none_of(row.fields, IsValueCell) ||
           (names_.size() < width && NumbersTheColumns(row, data_.subspan(1)));
  }

  ColumnRole Role(size_t column) const {  // "y" and "t" are coordinates here.
    return column < names_.size() && names_[column].size() != 1 ? RoleOf(names_[column])
                                                                : ColumnRole::kUnknown;
  }

  bool AnyIn(size_t column, bool (*test)(absl::string_view)) const {
    return std::ranges::any_of(data_,
                               [&](const SampleRow& row) { return test(row.Field(column)); });
  }

  // In the order of their numbers, unless there are several runs, as in "x0,x1,y0,y1".
  void ChooseNumberedColumns() {
    std::map<absl::string_view, std::multimap<uint64_t, size_t>> runs;
    for (size_t column = 0; column < names_.size(); ++column) {
      const absl::string_view title = names_[column];
      const size_t digits = title.find_last_not_of("0123456789") + 1;
      const std::optional<uint64_t> number = ParseCount(title.substr(digits));
      // R calls the names V1 too.
      const bool names =
          column == 0 && !HoldsFractions(data_, 0) && std::ranges::none_of(names_, IsNameOfEnd);
      if (number && !names && Role(column) != ColumnRole::kRowIndex)
        runs[title.substr(0, digits)].emplace(*number, column);
    }
    std::erase_if(runs, [&](const auto& run) {
      return run.second.size() < 2 || !AnyIn(run.second.begin()->second, IsNumeric);
    });
    for (const auto& [stem, run] : runs) {
      for (const auto& [number, column] : run) values.push_back(column);
    }
    if (runs.size() > 1) std::ranges::sort(values);
  }

  void ChooseListColumn() {
    for (size_t column = width_;
         column-- > (names_.empty() && width_ > 1 ? 1 : 0) && !in_one_cell;) {
      in_one_cell = IsListCell(data_[0].Field(column)) && IsListCell(data_.back().Field(column)) &&
                    Role(column) != ColumnRole::kVertex;
      if (in_one_cell) values = {column};
    }
  }

  // By its title; else the first, unless that counts the rows and another has no repeats.
  void ChooseNameColumn(const std::vector<size_t>& columns) {
    constexpr int kNoName = 6;
    const bool indexed = IsRisingColumn(data_, 0, true);
    const auto rank = [&](size_t column) {
      const std::string title = column < names_.size() ? names_[column] : "";
      if (Role(column) == ColumnRole::kVertex) return PlainName(title) == "name" ? 0 : 1;
      if (IsNameOfEnd(title)) return 2;
      if (column == 0) return HoldsFractions(data_, 0) ? kNoName : 3 + 2 * int{indexed};
      const ColumnProfile cells(data_, column);
      const bool ids = cells.numbers == 0 || (cells.whole && !values.empty());
      return ids && cells.distinct() == data_.size() && Role(column) != ColumnRole::kLabel
                 ? 4
                 : kNoName;
    };
    const auto best = std::ranges::min_element(columns, {}, rank);
    if (best != columns.end() && rank(*best) < kNoName) name = *best;
  }

  bool MayBeDimension(size_t column) const {
    if (column == name || !AnyIn(column, IsNumeric)) return false;
    if (column == 0 && name && !HoldsFractions(data_, 0)) return false;  // An index.
    return Role(column) != ColumnRole::kLabel && Role(column) != ColumnRole::kDetail;
  }

  SampleRows data_;
  std::vector<std::string> names_;
  size_t width_ = 0;
};

}  // namespace

std::optional<TableSample> SampleVectorTable(const TextReader& text) {
  std::optional<TableSample> best;
  size_t most = 0;
  for (const char separator : {'\t', ';', '|', ','}) {
    TableSample sample = SampleTable(text, {.separator = separator, .marked_names = true});
    const size_t rows = std::ranges::count_if(sample.rows, [](const SampleRow& row) {
      return row.width() > 1 ? std::ranges::any_of(row.fields, IsValueCell)
                             : row.fields[0][0] == '[' && IsListCell(row.fields[0]);
    });
    if (rows > std::exchange(most, std::max(most, rows))) best = std::move(sample);
  }
  return best;
}

absl::StatusOr<VectorsFile> ReadVectorTable(TextReader& text, const TableSample& sample) {
  const Origin& origin = text.origin();
  const VectorColumns columns(sample);
  if (const std::string note = columns.Describe(); !note.empty()) origin.Note(note);
  if (columns.values.empty()) return origin.Error("no column holds the numbers of a vector");
  const auto [first, last] = std::ranges::minmax(columns.values);
  DecimalMark mark = MarkShownIn(columns.data(), first, last + 1);
  if (mark == DecimalMark::kAuto) mark = DecimalMark::kPoint;

  VectorRows rows;
  const auto take = [&](const RowScanner& row) {
    if (row.fields().size() > columns.width()) {
      return InvalidFileError(absl::StrCat(
          "the row has ", row.fields().size(), " fields, but the table has ", columns.width(),
          "; quote any field that holds ", SeparatorName(sample.dialect.separator)));
    }
    for (const size_t column : columns.values) {
      if (columns.in_one_cell) {
        for (const absl::string_view value : ValuesInCell(row.Field(column)))
          SCHURVEC_RETURN_IF_ERROR(rows.AddValue(value));
      } else if (column < row.fields().size()) {
        SCHURVEC_RETURN_IF_ERROR(rows.AddValue(row.Field(column), mark));
      }
    }
    if (!columns.name) return rows.EndRow();
    const absl::string_view name = row.Field(*columns.name);
    return rows.EndRow(origin.verbatim ? name : WithoutFormulaEscape(name));
  };
  SCHURVEC_RETURN_IF_ERROR(ForEachRow(text, sample.dialect, columns.data()[0].line, take));
  return std::move(rows.file);
}

}  // namespace schurvec
