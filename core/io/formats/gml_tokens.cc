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
#include "core/io/bytes/words.h"
#include "core/io/limits.h"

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

template <typename Wanted>
absl::Status GmlTokens::TakeWhile(bool keep, Wanted wanted) {
  while (true) {
    size_t length = 0;
    for (; length < rest_.size() && wanted(rest_[length]); ++length) {
      if (rest_[length] == '\n') ++line_;
    }
    if (keep) text_.append(rest_.begin(), rest_.begin() + length);
    rest_.remove_prefix(length);
    if (text_.size() > kMaxTokenBytes) {
      return reader_.origin().Error(line_,
                                    absl::StrCat("a word or string is longer than the limit of ",
                                                 FormatBytes(kMaxTokenBytes)));
    }
    if (!rest_.empty()) return absl::OkStatus();
    SCHURVEC_RETURN_IF_ERROR(reader_.Read(block_, TextReader::Anywhere));
    rest_ = block_.text();
    if (rest_.empty()) return absl::OkStatus();
  }
}

absl::Status GmlTokens::Advance() {
  text_.clear();
  SCHURVEC_RETURN_IF_ERROR(TakeWhile(false, absl::ascii_isspace));
  while (absl::StartsWith(rest_, "#")) {
    SCHURVEC_RETURN_IF_ERROR(TakeWhile(false, [](char byte) { return byte != '\n'; }));
    SCHURVEC_RETURN_IF_ERROR(TakeWhile(false, absl::ascii_isspace));
  }
  if (rest_.empty()) {
    kind_ = Kind::kEnd;
    line_ = reader_.last_line();
  } else if (absl::ConsumePrefix(&rest_, "[")) {
    kind_ = Kind::kOpen;
  } else if (absl::ConsumePrefix(&rest_, "]")) {
    kind_ = Kind::kClose;
  } else if (absl::ConsumePrefix(&rest_, "\"")) {
    kind_ = Kind::kString;
    const uint64_t first_line = line_;
    SCHURVEC_RETURN_IF_ERROR(TakeWhile(true, [](char byte) { return byte != '"'; }));
    if (!absl::ConsumePrefix(&rest_, "\"")) {
      return reader_.origin().Error(first_line, "the file ends inside the string that starts here");
    }
    if (absl::StrContains(text_, '&')) text_ = DecodeEntities(text_);
  } else {
    kind_ = Kind::kWord;
    return TakeWhile(true, [](char byte) {
      return !absl::ascii_isspace(byte) && byte != '[' && byte != ']' && byte != '"';
    });
  }
  return absl::OkStatus();
}

}  // namespace schurvec
