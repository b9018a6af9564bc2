// Finds the separator of a table by cutting its first rows with each in turn. The best gives a
// usual header, then most rows that start with two integers, then most rows of several fields.

#include "core/io/tables/table_sample.h"

#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/words.h"
#include "core/io/limits.h"
#include "core/io/paths.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

constexpr size_t kSampleRows = 300;
constexpr size_t kSampleComments = 10;
constexpr uint64_t kMostLinesBeforeRows = 1'000'000;

absl::string_view WholeLinesOfHead(const TextReader& text) {
  return text.head().substr(0, TextReader::AfterLastLine(text.head()));
}

// The separator that a first line such as "sep=;" gives Excel.
std::optional<char> DeclaredSeparator(absl::string_view head) {
  absl::ConsumePrefix(&head, "\"");
  if (!absl::StartsWithIgnoreCase(head, "sep=") || head.size() < 6) return std::nullopt;
  if (!absl::StrContains(",;\t|", head[4]) || absl::ascii_isalnum(head[5])) return std::nullopt;
  return head[4];
}

SampleRow CopyOfRow(const RowScanner& scanner) {
  SampleRow row = {.cells = scanner.cell_count(),
                   .line = scanner.line(),
                   .quoted = absl::StartsWith(scanner.text(), "\"")};
  for (const absl::string_view field : scanner.fields()) {
    size_t length = std::min(field.size(), kMaxNameBytes);
    while (length < field.size() && (field[length] & 0xC0) == 0x80) ++length;  // Whole characters.
    row.fields.emplace_back(field.substr(0, length));
  }
  return row;
}

// How well a dialect suits a table. The counts are of rows in its body.
struct Fit {
  bool header = false;   // A row at the top names a source and a target.
  size_t integers = 0;   // Rows that start with two integers.
  size_t split = 0;      // Rows with two or more fields.
  size_t edge_like = 0;  // Rows with two fields, or a number in the third.
  size_t rows = 0;

  explicit Fit(const TableSample& sample) {
    for (const SampleRow& row : sample.Body()) {
      ++rows;
      if (row.width() < 2) continue;
      ++split;
      if (ParseCanonicalInteger(row.fields[0]) && ParseCanonicalInteger(row.fields[1])) ++integers;
      if (row.width() == 2 || IsNumeric(row.fields[2])) ++edge_like;
    }
    for (size_t i = 0; i < std::min<size_t>(sample.rows.size(), 5) && 2 * split >= rows; ++i) {
      const SampleRow& row = sample.rows[i];
      header |= row.width() <= UsualWidth(sample.Body()) && NamesBothEnds(row.fields);
    }
  }

  auto Rank() const { return std::tuple(header, integers, split); }
};

// Whether the rows are like "a b 0,5", where the comma separates nothing.
bool HasDecimalCommas(const TableSample& by_spaces) {
  return std::ranges::all_of(by_spaces.Body(), [](const SampleRow& row) {
    return !absl::StrContains(row.Field(0), ',') && !absl::StrContains(row.Field(1), ',') &&
           IsNumeric(row.Field(2));
  });
}

bool SpacesSuitBetter(const TableSample& by_spaces, const TableSample& other, char usual) {
  const Fit spaces(by_spaces);
  const Fit fit(other);
  const char separator = other.dialect.separator;
  if (fit.split == 0 || 2 * fit.split < fit.rows) return spaces.split > 0 || usual == ' ';
  if (spaces.header != fit.header) return spaces.header;
  if (spaces.integers > fit.integers && 2 * spaces.integers > spaces.rows) {
    return fit.split < fit.rows || separator != '\t' || fit.edge_like == fit.rows;
  }
  if (separator == '\t') {  // Integer lists that start with tabs often go on with spaces.
    return fit.integers == fit.rows && std::ranges::equal(by_spaces.rows, other.rows, {},
                                                          &SampleRow::fields, &SampleRow::fields);
  }
  if (usual != ' ' || fit.header) return false;
  if (spaces.edge_like < spaces.rows ||
      std::ranges::any_of(by_spaces.rows, [](const SampleRow& row) { return row.width() < 2; }))
    return false;
  return fit.edge_like < fit.rows || (separator == ',' && HasDecimalCommas(by_spaces));
}

TableSample SampleByOneCharacter(const TextReader& text, char usual) {
  const std::optional<char> declared = DeclaredSeparator(text.head());
  std::optional<TableSample> best;
  for (const char separator : {'\t', ';', ',', '|'}) {
    if (declared ? separator != declared : !absl::StrContains(text.head(), separator)) continue;
    TableSample sample = SampleTable(text, {.separator = separator});
    if (!best || Fit(sample).Rank() > Fit(*best).Rank()) best = std::move(sample);
  }
  if (!best) best = SampleTable(text, {.separator = usual});
  if (best->dialect.separator == ' ') return *std::move(best);
  if (!declared) {
    TableSample by_spaces = SampleTable(text, {});
    if (SpacesSuitBetter(by_spaces, *best, usual)) return by_spaces;
  }
  if (IsNumericColumn(best->Body(), 0)) return *std::move(best);
  return SampleTable(text, {.separator = best->dialect.separator, .marked_names = true});
}

// Names such as "Gene::7" hold "::" too, so it only separates fields where nothing else does.
bool ColonsSuitBetter(const TableSample& by_colons, const TableSample& other) {
  if (by_colons.rows.empty() || other.rows.empty()) return false;
  const auto narrowest = [](const TableSample& sample) {
    return std::ranges::min(sample.Body(), {}, &SampleRow::width).width();
  };
  if (narrowest(by_colons) < 2) return false;
  return narrowest(other) < 2 ||
         (IsNumericColumn(by_colons.Body(), 0) &&
          narrowest(other) < std::ranges::max(other.Body(), {}, &SampleRow::width).width());
}

}  // namespace

absl::Status ExtendHeadToRows(TextReader& text) {
  for (bool extended = true; extended;) {
    size_t rows = 0;
    RowScanner scanner(WholeLinesOfHead(text), {.separator = '\n'});
    while (scanner.Next()) {
      if (!scanner.is_comment() && ++rows == 3) return absl::OkStatus();
    }
    if (scanner.next_line() > kMostLinesBeforeRows) break;
    SCHURVEC_ASSIGN_OR_RETURN(extended, text.ExtendHead());
  }
  return absl::OkStatus();
}

TableSample SampleTable(const TextReader& text, Dialect dialect) {
  TableSample sample = {.dialect = dialect};
  RowScanner scanner(WholeLinesOfHead(text), dialect);
  if (DeclaredSeparator(scanner.rest())) scanner.Skip(scanner.rest().find('\n') + 1, 1);
  size_t cells = 0;
  for (uint64_t expected_line = 0;
       sample.rows.size() < kSampleRows && cells < 2 * kMaxColumns && scanner.Next();
       expected_line = scanner.next_line()) {
    if (!sample.rows.empty() && scanner.line() > expected_line) sample.rows.back().gap_below = true;
    if (!scanner.is_comment()) {
      cells += scanner.fields().size();
      sample.rows.push_back(CopyOfRow(scanner));
    } else if (sample.rows.empty()) {
      if (sample.comments.size() == kSampleComments) sample.comments.pop_back();
      sample.comments.emplace_back(scanner.text());
    } else {
      sample.comments_among_rows = true;
    }
  }
  sample.dialect.backslashes = scanner.saw_escaped_quote();
  sample.whole = text.head_is_all() && scanner.rest().empty();
  return sample;
}

TableSample SampleTableInBestDialect(const TextReader& text, char usual) {
  TableSample sample = SampleByOneCharacter(text, usual);
  if (UsualWidth(sample.Body()) >= 2 && sample.dialect.separator == '\t') return sample;
  if (sample.rows.empty() ||
      std::ranges::none_of(sample.rows.back().fields, [](const std::string& field) {
        return absl::StrContains(field, "::");
      })) {
    return sample;
  }
  TableSample by_colons = SampleTable(text, {.separator = ':', .marked_names = true});
  return ColonsSuitBetter(by_colons, sample) ? std::move(by_colons) : std::move(sample);
}

char UsualSeparatorOf(absl::string_view file_name) {
  const std::string extension = ExtensionOf(file_name);
  if (extension == "csv") return ',';
  return IsAmong(extension, "tsv tab") ? '\t' : ' ';
}

size_t UsualWidth(SampleRows rows) {
  std::map<size_t, size_t> counts;
  for (const SampleRow& row : rows) ++counts[row.width()];
  std::pair<size_t, size_t> best = {0, 0};
  for (const auto& [width, count] : counts) best = std::max(best, {count, width});
  return best.second;
}

size_t DistinctWidths(SampleRows rows) {
  std::set<size_t> widths;
  for (const SampleRow& row : rows) widths.insert(row.width());
  return widths.size();
}

bool FirstRowStandsApart(SampleRows rows) {
  if (rows.size() < 2 || !rows[0].gap_below || IsNumeric(rows[0].fields[0])) return false;
  const std::set<absl::string_view> words(rows[0].fields.begin(), rows[0].fields.end());
  return std::ranges::none_of(rows.subspan(1), [&](const SampleRow& row) {
    return std::ranges::any_of(row.fields, [&](const std::string& field) {
      return words.contains(field) && !IsNumeric(field);
    });
  });
}

bool IsNumericColumn(SampleRows rows, size_t column) {
  return !rows.empty() && std::ranges::all_of(rows, [&](const SampleRow& row) {
    return IsNumeric(row.Field(column));
  });
}

bool HoldsFractions(SampleRows rows, size_t column) {
  return IsNumericColumn(rows, column) && std::ranges::any_of(rows, [&](const SampleRow& row) {
           const double value =
               ParseNumber(row.Field(column)).value_or(0.5);  // With a decimal comma.
           return std::isfinite(value) && value != std::trunc(value);
         });
}

DecimalMark MarkShownIn(SampleRows rows, size_t first, size_t last) {
  for (const SampleRow& row : rows) {
    for (size_t i = first; i < std::min(last, row.width()); ++i) {
      if (ParseCount(row.fields[i])) continue;
      if (const DecimalMark mark = MarkShownBy(row.fields[i]); mark != DecimalMark::kAuto)
        return mark;
    }
  }
  return DecimalMark::kAuto;
}

bool IsRisingColumn(SampleRows rows, size_t column, bool by_one) {
  std::optional<uint64_t> previous;
  for (const SampleRow& row : rows) {
    const std::optional<uint64_t> value = ParseCount(row.Field(column));
    if (!value || value <= previous) return false;
    if (by_one && *value > previous.value_or(0) + 1) return false;
    previous = value;
  }
  return !rows.empty();
}

}  // namespace schurvec
