#include "core/io/formats/gml_tokens.h"

#include <charconv>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/encoding.h"
#include "core/io/bytes/text_cursor.h"
#include "core/io/bytes/words.h"

namespace schurvec {
namespace {

// HTML's names for U+00C0 to U+00FF, which GML borrows.
constexpr absl::string_view kLetterEntities =
    "Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute "
    "Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml "
    "Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc "
    "euml "
    "igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave "
    "uacute ucirc uuml yacute thorn yuml";

std::optional<char32_t> CharacterNamed(absl::string_view name) {
  if (absl::ConsumePrefix(&name, "#")) {
    const int base = absl::ConsumePrefix(&name, "x") ? 16 : 10;
    uint32_t code = 0;
    const bool whole = std::from_chars(name.begin(), name.end(), code, base).ptr == name.end();
    return whole && code > 0 && IsScalarValue(code) ? std::optional<char32_t>(code) : std::nullopt;
  }
  Words markup("amp lt gt quot apos");
  for (const char32_t code : std::u32string_view(U"&<>\"'")) {
    if (markup.Next() == name) return code;
  }
  char32_t code = 0xC0;
  for (Words letters(kLetterEntities); !letters.done(); ++code) {
    if (letters.Next() == name) return code;
  }
  return std::nullopt;
}

std::string DecodeEntities(absl::string_view text) {
  constexpr size_t kLongestEntity = 12;
  std::string decoded;
  while (!text.empty()) {
    const size_t end =
        text[0] == '&' ? text.substr(0, kLongestEntity).find(';') : absl::string_view::npos;
    const std::optional<char32_t> code =
        end == absl::string_view::npos ? std::nullopt : CharacterNamed(text.substr(1, end - 1));
    if (code) AppendUtf8(*code, decoded);
    if (!code) decoded += text[0];
    text.remove_prefix(code ? end + 1 : 1);
  }
  return decoded;
}

}  // namespace

GmlTokens::GmlTokens(TextReader& text) : cursor_(std::make_shared<TextCursor>(text)) {}

uint64_t GmlTokens::line() const { return cursor_->line(); }

absl::Status GmlTokens::Advance() {
  TextCursor& cursor = *cursor_;
  text_.clear();
  cursor.SkipWhile(absl::ascii_isspace);
  while (cursor.Peek() == '#') {
    cursor.SkipWhile([](char byte) { return byte != '\n'; });
    cursor.SkipWhile(absl::ascii_isspace);
  }
  if (cursor.Peek() == TextCursor::kEnd) {
    kind_ = Kind::kEnd;
  } else if (cursor.TakeIf('[')) {
    kind_ = Kind::kOpen;
  } else if (cursor.TakeIf(']')) {
    kind_ = Kind::kClose;
  } else if (cursor.TakeIf('"')) {
    kind_ = Kind::kString;
    const uint64_t first_line = cursor.line();
    cursor.AppendWhile(text_, [](char byte) { return byte != '"'; });
    if (!cursor.TakeIf('"')) {
      return cursor.Error(
          absl::StrCat("the file ends inside the string that starts on line ", first_line));
    }
    if (absl::StrContains(text_, '&')) text_ = DecodeEntities(text_);
  } else {
    kind_ = Kind::kWord;
    cursor.AppendWhile(text_, [](char byte) {
      return !absl::ascii_isspace(byte) && byte != '[' && byte != ']' && byte != '"';
    });
  }
  return cursor.status();
}

}  // namespace schurvec
