#include "core/io/tables/cells.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/base/text.h"
#include "core/io/bytes/encoding.h"

namespace schurvec {
namespace {

// Whether `text`, after any apostrophes, starts as a formula does and is not just a number.
bool NeedsFormulaEscape(absl::string_view text) {
  text = absl::ClippedSubstr(text, text.find_first_not_of('\''));
  if (absl::StartsWith(text, "\t") || absl::StartsWith(text, "\r")) return true;
  text = absl::StripLeadingAsciiWhitespace(text);
  if (text.empty() || !absl::StrContains("=+-@", text[0])) return false;
  const bool number = ParseNumber(text) && (absl::ascii_isdigit(text[1]) || text[1] == '.');
  return !number;
}

}  // namespace

void AppendCell(std::string& row, absl::string_view name, char separator) {
  // Every usual separator is quoted, as a spreadsheet may cut at one that this file does not use.
  const auto special = [&](char byte) {
    return byte == separator || absl::StrContains("\",;\t\r\n", byte);
  };
  const auto trimmed = [](char byte) { return byte == ' ' || absl::ascii_iscntrl(byte); };
  const bool quoted = name.empty() || std::ranges::any_of(name, special) || name[0] == '#' ||
                      name[0] == '%' || name[0] == '`' || trimmed(name.front()) ||
                      trimmed(name.back()) || absl::StrContains(name, "\u00A0") ||
                      absl::StartsWith(name, "\uFEFF");
  const char* escape = NeedsFormulaEscape(name) ? "'" : "";
  if (quoted) {
    absl::StrAppend(&row, "\"", escape, absl::StrReplaceAll(name, {{"\"", "\"\""}}), "\"");
  } else {
    absl::StrAppend(&row, escape, name);
  }
}

absl::string_view WithoutFormulaEscape(absl::string_view cell) {
  return absl::StartsWith(cell, "'") && NeedsFormulaEscape(cell) ? cell.substr(1) : cell;
}

bool IsOneWord(absl::string_view text) {
  if (std::ranges::all_of(text, absl::ascii_isgraph)) return !text.empty();
  if (!IsValidUtf8(text)) return false;
  return std::ranges::none_of(CodePointsOf(text), [](char32_t code) {
    constexpr std::u32string_view kWideSpaces = U"\x85\u00A0\u1680\u2028\u2029\u202F\u205F\u3000";
    return code == 0 || (code >= '\t' && code <= '\r') || (code >= 0x1C && code <= ' ') ||
           (code >= 0x2000 && code <= 0x200A) || kWideSpaces.find(code) != std::u32string::npos;
  });
}

}  // namespace schurvec
