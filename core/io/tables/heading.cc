// A header is a row near the top with usual names, or else the first row that is no title, if it
// differs from the rows below as a header does: by words above numbers, say, that never recur.

#include "core/io/tables/heading.h"

#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

constexpr size_t kMaxTitleRows = 30;

bool IsMarked(absl::string_view name) {
  return absl::StartsWith(name, "#") || absl::StartsWith(name, "%");
}

// One row near the top of a table, judged against those below it.
class TopRow {
 public:
  TopRow(const TableSample& sample, size_t index)
      : sample_(sample),
        row_(sample.rows[index]),
        below_(SampleRows(sample.rows).subspan(index + 1)) {}

  bool StartsWithNumbers() const { return IsNumeric(row_.Field(0)) && IsNumeric(row_.Field(1)); }

  // Whether it holds the names that the options ask for, or the usual ones.
  bool HasKnownNames(const ReadOptions& options) const {
    if (absl::StartsWith(row_.Field(2), "{")) return false;  // NetworkX's {'name': value}
    for (const std::string& wanted :
         {options.source_column, options.target_column, options.weight_column}) {
      if (!wanted.empty() && !ParseCount(wanted) && FindName(row_.fields, wanted)) return true;
    }
    const bool sentence = sample_.dialect.separator == ' ' && row_.width() > UsualWidth(below_) &&
                          RoleOf(row_.fields[0]) != ColumnRole::kSource;
    return (NamesBothEnds(row_.fields) || NamesRelation()) && !sentence && !HasNumbers() &&
           !Recurs();
  }

  // Whether it differs from the data in the way that a header does.
  bool LooksLikeHeader() const {
    if (row_.fields[0].empty()) return row_.width() > 2 && (!HasNumbers() || CountsColumns(1));
    if (CountsColumns(0))
      return sample_.dialect.separator != ' ' && !below_.empty() && NoneBelow(IsNumeric);
    if (row_.width() < 2 || HasNumbers() || Recurs()) return false;
    for (size_t column = 0; column < row_.width(); ++column) {
      const bool missing = IsAmong(PlainName(row_.fields[column]), "na null none");
      if (!missing && !row_.fields[column].empty() && IsNumericColumn(below_, column)) return true;
    }
    // In a graph of words, the rows below would start with such words too.
    if (IsNameOfEnd(row_.fields[0]) && IsNameOfEnd(row_.fields[1])) {
      return !below_.empty() && std::ranges::none_of(below_, [&](const SampleRow& row) {
        return row.fields != row_.fields && IsNameOfEnd(row.fields[0]);
      });
    }
    const std::string pair = PlainName(row_.fields[0]) + "," + PlainName(row_.fields[1]);
    if (IsAmong(pair, "u,v i,j") || FindPairedEnds(row_.fields))
      return sample_.dialect.separator != ' ' && !below_.empty();
    const std::string stem = StemOfTwins(row_.fields[0], row_.fields[1]);
    return !stem.empty() && !below_.empty() && NoneBelow([&](const std::string& name) {
      return absl::StartsWith(PlainName(name), stem) && PlainName(name).size() <= stem.size() + 2;
    });
  }

  bool LooksLikeTitle() const {
    if (below_.empty() || IsNumeric(row_.fields[0]) || row_.fields[0].empty()) return false;
    if (IsMarked(row_.fields[0]) && !row_.quoted) {
      const bool like_edge = row_.width() == UsualWidth(below_) && Recurs();
      return NoneBelow(IsMarked) && !LooksLikeHeader() && !like_edge;
    }
    if ((row_.quoted && LacksIndexName()) || NamesEmptyColumns()) return false;
    const bool above_numbers = IsNumericColumn(sample_.Body(), 0) && !Recurs();
    if (row_.width() != UsualWidth(below_) || row_.Field(1).empty()) {
      const bool lone_cell = row_.width() == 1 && sample_.dialect.separator != ' ' && !Recurs();
      return row_.gap_below || above_numbers || lone_cell || Below().LooksLikeHeader();
    }
    return above_numbers && (HasNumbers() ? row_.gap_below : Below().LooksLikeHeader());
  }

  // Whether it is one whole number, above rows of several fields.
  bool IsCount() const {
    return row_.width() == 1 && ParseCount(row_.fields[0]) && UsualWidth(sample_.Body()) >= 2;
  }

  // R's write.table() gives its row numbers no name, not even an empty one.
  bool LacksIndexName() const {
    return row_.width() + 1 == UsualWidth(below_) && IsRisingColumn(below_, 0, !row_.quoted);
  }

  // Whether nothing shows that it is data.
  bool CouldBeHeader() const {
    const bool usual_place = sample_.dialect.separator != ' ' || row_.gap_below;
    return usual_place && !below_.empty() && !HasNumbers() && !Recurs();
  }

 private:
  TopRow Below() const { return {sample_, sample_.rows.size() - below_.size()}; }

  // A header is wider than rows whose last cells are empty. Skipping it as a title only does harm
  // if it says that the first columns are not the two ends and the weight.
  bool NamesEmptyColumns() const {
    return row_.width() >= 3 && row_.width() <= below_[0].cells &&
           std::ranges::any_of(std::span(row_.fields).first(3), NamesTimeOrType) &&
           LooksLikeHeader() && !Below().LooksLikeHeader();
  }

  // As in "drug,relation,disease", where no row below has that relation.
  bool NamesRelation() const {
    return row_.width() >= 3 && row_.width() == UsualWidth(below_) &&
           IsRelationName(row_.fields[1]) && !IsRelationName(below_[0].Field(1));
  }

  bool HasNumbers() const { return std::ranges::any_of(row_.fields, IsNumeric); }

  // pandas numbers the columns that have no names.
  bool CountsColumns(size_t first) const {
    for (size_t i = first; i < row_.width(); ++i) {
      if (ParseCount(row_.fields[i]) != i - first) return false;
    }
    return row_.width() >= first + 2;
  }

  // Whether one of its first two fields is a vertex further down.
  bool Recurs() const {
    return !NoneBelow([&](const std::string& name) {
      return !name.empty() && (name == row_.Field(0) || name == row_.Field(1));
    });
  }

  // Whether `test` holds for none of the first two fields below, repeats of this row aside.
  bool NoneBelow(absl::FunctionRef<bool(const std::string&)> test) const {
    return std::ranges::none_of(below_, [&](const SampleRow& row) {
      return row.fields != row_.fields &&
             (test(row.fields[0]) || (row.width() > 1 && test(row.fields[1])));
    });
  }

  const TableSample& sample_;
  const SampleRow& row_;
  SampleRows below_;
};

// The names in a last comment such as SNAP's "# FromNodeId ToNodeId".
std::vector<std::string> NamesInComment(const TableSample& sample, const ReadOptions& options) {
  if (sample.comments.empty()) return {};
  const absl::string_view comment = sample.comments.back();
  RowScanner scanner(absl::ClippedSubstr(comment, comment.find_first_not_of("#% ")),
                     sample.dialect);
  if (!scanner.Next() || scanner.fields().size() != UsualWidth(sample.Body())) return {};
  std::vector<std::string> names(scanner.fields().begin(), scanner.fields().end());
  const bool asked_for = !ParseCount(options.weight_column) && !options.weight_column.empty() &&
                         FindName(names, options.weight_column);
  const bool known = NamesBothEnds(names) && std::ranges::none_of(names, IsNumeric);
  return asked_for || known ? names : std::vector<std::string>();
}

std::optional<size_t> FindKnownHeader(const TableSample& sample, const ReadOptions& options) {
  for (size_t i = 0; i < std::min(sample.rows.size(), kMaxTitleRows); ++i) {
    const TopRow row(sample, i);
    if (row.HasKnownNames(options)) return i;
    if (row.StartsWithNumbers()) break;
  }
  return std::nullopt;
}

void NoteTitles(SampleRows titles, const Origin& origin) {
  if (titles.empty()) return;
  origin.Note(titles.size() == 1 ? absl::StrCat("skipped line ", titles[0].line, " as a title")
                                 : absl::StrCat("skipped lines ", titles[0].line, " to ",
                                                titles.back().line, " as a title"));
}

// Passes over the number of rows at `top`, if it is there, and the number of vertices above that.
Heading HeadingOfCounts(const TableSample& sample, size_t top) {
  Heading heading = {.first_row = top};
  while (heading.first_row < std::min(top + 2, sample.rows.size()) &&
         TopRow(sample, heading.first_row).IsCount()) {
    heading.row_count = ParseCount(sample.rows[heading.first_row++].fields[0]);
  }
  return heading;
}

}  // namespace

Heading FindHeading(const TableSample& sample, const ReadOptions& options, const Origin& origin) {
  if (sample.rows.empty()) return {};
  if (options.header == false) return HeadingOfCounts(sample, 0);
  const std::optional<size_t> known = FindKnownHeader(sample, options);
  size_t top = known.value_or(0);
  while (!known && top < kMaxTitleRows && TopRow(sample, top).LooksLikeTitle()) ++top;
  NoteTitles(SampleRows(sample.rows).first(top), origin);

  const TopRow row(sample, top);
  if (row.IsCount()) return HeadingOfCounts(sample, top);
  const uint64_t line = sample.rows[top].line;
  const bool from_r = sample.rows[top].quoted && row.LacksIndexName() && !row.StartsWithNumbers();
  if (known || options.header == true || from_r || row.LooksLikeHeader()) {
    Heading heading = {.first_row = top + 1, .names = sample.rows[top].fields};
    if (!known && options.header != true) heading.guessed_header = line;
    if (row.LacksIndexName()) heading.names.insert(heading.names.begin(), "");
    return heading;
  }
  Heading heading = {.first_row = top, .names = NamesInComment(sample, options)};
  if (heading.names.empty() && row.CouldBeHeader()) heading.guessed_data = line;
  return heading;
}

}  // namespace schurvec
