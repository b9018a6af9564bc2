// <row r="2"> holds cells such as <c r="B2" t="s"><v>7</v></c>, here the shared string 7. Both
// kinds of string, shared in <si> and inline in <is>, are runs of <t>.

#include "core/io/bytes/worksheet.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/encoding.h"
#include "core/io/bytes/words.h"
#include "core/io/limits.h"
#include "core/io/tables/weights.h"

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

// 7 for "AB7", and 0 if there is no number.
uint64_t RowOfCell(absl::string_view reference) {
  return ParseCount(absl::ClippedSubstr(reference, reference.find_first_of("0123456789")))
      .value_or(0);
}

// An id is shown as 7 or 8.8, although it may be stored as 7.0, 1.2E+10 or 8.8000000000000007.
std::string NumberAsShown(const std::string& stored) {
  const double number = ParseNumber(stored).value_or(NAN);
  if (std::isnan(number) || std::abs(number) >= 0x1p53) return stored;
  return number == std::trunc(number) ? absl::StrCat(static_cast<int64_t>(number))
                                      : FormatNumber(number);
}

// "_x000D_" is a character that XML cannot hold, and "_x005F_" a plain underscore before an x.
std::string WithoutSheetEscapes(absl::string_view text) {
  std::string plain;
  for (size_t mark = 0; (mark = text.find("_x")) != absl::string_view::npos;) {
    const absl::string_view digits = text.substr(mark + 2, 4);
    uint32_t code = 0;
    const bool escape =
        absl::ClippedSubstr(text, mark + 6, 1) == "_" &&
        std::from_chars(digits.begin(), digits.end(), code, 16).ptr == digits.end() && code != 0 &&
        IsScalarValue(code);
    absl::StrAppend(&plain, text.substr(0, escape ? mark : mark + 2));
    if (escape) AppendUtf8(code, plain);
    text.remove_prefix(mark + (escape ? 7 : 2));
  }
  return absl::StrCat(plain, text);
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
  } else if (tag.name == "mergeCell") {
    return FillDown(tag.Attribute("ref"));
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
  if (element == Element::kSharedString) shared_strings_.Add(WithoutSheetEscapes(value_));
  return element == Element::kCell && !value_.empty() ? EndCell() : absl::OkStatus();
}

absl::Status Worksheet::EndCell() {
  const bool number = type_.empty() || type_ == "n";
  if (type_ == "s") {
    const uint64_t index = ParseCount(value_).value_or(UINT64_MAX);
    if (index >= shared_strings_.size()) {
      return origin_.Error(
          row_, absl::StrCat("the workbook is corrupt: it has no string ", Quoted(value_)));
    }
    value_ = std::string(shared_strings_[index]);
    if (value_.empty()) return absl::OkStatus();
  } else {
    value_ = number ? NumberAsShown(value_) : WithoutSheetEscapes(value_);
  }
  const Cell cell = {static_cast<uint32_t>(std::max<uint64_t>(row_, 1)),
                     static_cast<uint16_t>(column_), number, static_cast<uint32_t>(texts_.size())};
  if (!cells_.empty() && cell.Place() <= cells_.back().Place())
    return origin_.Error(row_, "the workbook is corrupt: its cells are out of order");
  if (!number && absl::StrContains(value_, ',') && MarkShownBy(value_) == DecimalMark::kComma)
    comma_columns_.insert(cell.column);
  texts_.Add(QuotedIfNeeded(value_));
  cells_.push_back(cell);
  return CheckSize();
}

absl::Status Worksheet::CheckSize() const {
  return origin_.CheckUnpackedSize(texts_.text().size() +
                                   sizeof(Cell) * (cells_.size() + copies_.size()));
}

// Cells that are merged down a column have their value in the first, and mean it in every row that
// has others. A title is merged across columns, and is left alone.
absl::Status Worksheet::FillDown(absl::string_view range) {
  const std::pair<absl::string_view, absl::string_view> corners = absl::StrSplit(range, ':');
  const uint64_t column = ColumnOfCell(corners.first);
  const auto at_or_after = [&](uint64_t row, uint64_t place) {
    return std::ranges::lower_bound(cells_, std::pair(row, place), {}, &Cell::Place);
  };
  const auto top = at_or_after(RowOfCell(corners.first), column);
  if (column != ColumnOfCell(corners.second) || top == cells_.end() ||
      top->Place() != std::pair(RowOfCell(corners.first), column)) {
    return absl::OkStatus();
  }
  for (auto next = at_or_after(top->row + 1, 0);
       next != cells_.end() && next->row <= RowOfCell(corners.second);
       next = at_or_after(next->row + 1, 0)) {
    copies_.push_back({next->row, top->column, top->number, top->text});
  }
  return CheckSize();
}

absl::StatusOr<std::string> Worksheet::TakeText(DecimalMark mark) {
  cells_.insert(cells_.end(), copies_.begin(), copies_.end());
  if (!copies_.empty()) std::ranges::stable_sort(cells_, {}, &Cell::Place);
  const auto [left, right] = std::ranges::minmax(cells_, {}, &Cell::column);
  std::string text = "\uFEFF";  // So that no --encoding is applied again.
  Cell previous = {.row = 1, .column = left.column};
  for (const Cell& cell : cells_) {
    if (cell.Place() == previous.Place() && &cell != cells_.data()) continue;
    if (cell.row > previous.row) {
      if (&cell != cells_.data()) text.append(right.column - previous.column, '\t');
      text.append(cell.row - previous.row, '\n');
      previous.column = left.column;
    }
    text.append(cell.column - previous.column, '\t');
    // A number has no decimal mark of its own, so it takes that of the text around it.
    const bool comma =
        cell.number && (mark == DecimalMark::kComma ||
                        (mark == DecimalMark::kAuto && comma_columns_.contains(cell.column)));
    absl::StrAppend(
        &text, comma ? absl::StrReplaceAll(texts_[cell.text], {{".", ","}}) : texts_[cell.text]);
    previous = cell;
    SCHURVEC_RETURN_IF_ERROR(origin_.CheckUnpackedSize(text.size()));
  }
  return std::move(text.append(right.column - previous.column, '\t'));
}

}  // namespace schurvec
