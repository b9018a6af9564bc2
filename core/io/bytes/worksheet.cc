// <row r="2"> holds cells such as <c r="B2" t="s"><v>7</v></c>, here the shared string 7. Both
// kinds of string, shared in <si> and inline in <is>, are runs of <t>.

#include "core/io/bytes/worksheet.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/limits.h"

namespace schurvec {
namespace {

// The format's own limits.
constexpr uint64_t kMaxSheetRows = 1 << 20;
constexpr uint64_t kMaxSheetColumns = 1 << 14;

// 28 for "AB7", and 0 if there are no letters.
uint64_t ColumnOfCell(absl::string_view reference) {
  uint64_t column = 0;
  for (const char letter : reference.substr(0, 4)) {
    if (!absl::ascii_isupper(letter)) break;
    column = 26 * column + (letter - 'A' + 1);
  }
  return column;
}

// An id is shown as 7, although it may be stored as 7.0 or 1.2E+10.
std::string NumberAsShown(const std::string& stored) {
  const std::optional<double> number = ParseNumber(stored);
  const bool whole = number && std::abs(*number) < 0x1p53 && *number == std::trunc(*number);
  return whole ? absl::StrCat(static_cast<int64_t>(*number)) : stored;
}

// A sheet has no comments, so nothing may look like one.
std::string QuotedIfNeeded(const std::string& cell) {
  const bool plain =
      cell.find_first_of("\t\n\r\"") == std::string::npos && !absl::StrContains("#%`/", cell[0]);
  return plain ? cell : absl::StrCat("\"", absl::StrReplaceAll(cell, {{"\"", "\"\""}}), "\"");
}

}  // namespace

absl::Status Worksheet::Start(const XmlTag& tag) {
  const bool spoken = !open_.empty() && open_.back() == Element::kPronunciation;
  Element& element = open_.emplace_back(Element::kOther);
  if (tag.name == "rPh") element = Element::kPronunciation;
  if (tag.name == "v" || (tag.name == "t" && !spoken)) element = Element::kValue;
  if (tag.name == "si") {
    element = Element::kSharedString;
    value_.clear();
  } else if (tag.name == "sheetData") {
    row_ = 0;
  } else if (tag.name == "row") {
    const uint64_t next = row_ + 1;
    row_ = std::max(next, ParseCount(tag.Attribute("r")).value_or(next));
    column_ = 0;
    if (row_ > kMaxSheetRows) {
      return origin_.Error(row_, absl::StrCat("the sheet has more than the limit of ",
                                              CountOf(kMaxSheetRows, "row")));
    }
  } else if (tag.name == "c") {
    element = Element::kCell;
    return StartCell(tag);
  }
  return absl::OkStatus();
}

absl::Status Worksheet::StartCell(const XmlTag& tag) {
  column_ = std::max(column_ + 1, ColumnOfCell(tag.Attribute("r")));
  type_ = std::string(tag.Attribute("t"));
  value_.clear();
  if (column_ <= kMaxSheetColumns) return absl::OkStatus();
  return origin_.Error(row_, absl::StrCat("the sheet has more than the limit of ",
                                          CountOf(kMaxSheetColumns, "column")));
}

absl::Status Worksheet::Text(absl::string_view piece) {
  if (open_.back() == Element::kValue) absl::StrAppend(&value_, piece);
  if (value_.size() <= kMaxTokenBytes) return absl::OkStatus();
  return origin_.Error(
      row_, absl::StrCat("a cell is longer than the limit of ", FormatBytes(kMaxTokenBytes)));
}

absl::Status Worksheet::End() {
  const Element element = open_.back();
  open_.pop_back();
  if (element == Element::kSharedString) shared_strings_.Add(value_);
  return element == Element::kCell && !value_.empty() ? EndCell() : absl::OkStatus();
}

absl::Status Worksheet::EndCell() {
  if (type_ == "s") {
    const uint64_t index = ParseCount(value_).value_or(UINT64_MAX);
    if (index >= shared_strings_.size()) {
      return origin_.Error(
          row_, absl::StrCat("the workbook is corrupt: it has no string ", Quoted(value_)));
    }
    value_ = std::string(shared_strings_[index]);
    if (value_.empty()) return absl::OkStatus();
  } else if (type_.empty() || type_ == "n") {
    value_ = NumberAsShown(value_);
  }
  if (rows_.empty() || rows_.back().number != row_) rows_.push_back({row_, column_, column_});
  Row& row = rows_.back();
  if (column_ < row.last_column)
    return origin_.Error(row_, "the workbook is corrupt: its cells are out of order");
  const size_t before = row.text.size();
  row.text.append(column_ - row.last_column, '\t') += QuotedIfNeeded(value_);
  row.last_column = column_;
  bytes_ += row.text.size() - before;
  return origin_.CheckUnpackedSize(bytes_);
}

absl::StatusOr<std::string> Worksheet::AsText() const {
  uint64_t first = kMaxSheetColumns;
  uint64_t last = 0;
  for (const Row& row : rows_) {
    first = std::min(first, row.first_column);
    last = std::max(last, row.last_column);
  }
  std::string text = "\uFEFF";  // So that no --encoding is applied again.
  uint64_t line = 1;
  for (const Row& row : rows_) {
    for (; line < row.number; ++line) text += '\n';
    text.append(row.first_column - first, '\t')
        .append(row.text)
        .append(last - row.last_column, '\t') += '\n';
    ++line;
    SCHURVEC_RETURN_IF_ERROR(origin_.CheckUnpackedSize(text.size()));
  }
  return text;
}

}  // namespace schurvec
