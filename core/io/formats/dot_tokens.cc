#include "core/io/formats/dot_tokens.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"

namespace schurvec {
namespace {

bool IsInDotWord(char byte) {
  return absl::ascii_isalnum(byte) || byte == '_' || byte == '.' || !absl::ascii_isascii(byte);
}

}  // namespace

absl::Status DotTokens::Advance() {
  text_.clear();
  SCHURVEC_RETURN_IF_ERROR(SkipSpaceAndComments());
  line_ = cursor_.line();
  kind_ = cursor_.Peek() == TextCursor::kEnd ? Kind::kEnd : Kind::kName;
  if (cursor_.Peek() == '"') return TakeQuoted();
  if (cursor_.TakeIf('<')) return TakeHtml();
  if (kind_ != Kind::kEnd) TakeWordOrSymbol();
  return cursor_.status();
}

absl::Status DotTokens::SkipSpaceAndComments() {
  while (true) {
    cursor_.SkipWhile(absl::ascii_isspace);
    const bool slash = cursor_.TakeIf('/');
    if (cursor_.TakeIf(slash ? '/' : '#')) {
      cursor_.SkipWhile([](char byte) { return byte != '\n'; });
      continue;
    }
    if (!slash) return absl::OkStatus();
    if (!cursor_.TakeIf('*')) return cursor_.Error("a name with a slash needs quotes");
    do {
      cursor_.SkipWhile([](char byte) { return byte != '*'; });
      if (!cursor_.TakeIf('*')) return cursor_.Error("the file ends inside a comment");
    } while (!cursor_.TakeIf('/'));
  }
}

// "a" + "b" is one name. Only a quote and a line break can be escaped.
absl::Status DotTokens::TakeQuoted() {
  while (cursor_.TakeIf('"')) {
    while (true) {
      cursor_.AppendWhile(text_, [](char byte) { return byte != '"' && byte != '\\'; });
      if (!cursor_.TakeIf('\\')) break;
      const char escaped = cursor_.Take();
      if (escaped != '"' && escaped != '\n') text_ += '\\';
      if (escaped != '\n') text_ += escaped;
    }
    if (!cursor_.TakeIf('"')) {
      return cursor_.Error(
          absl::StrCat("the file ends inside the string that starts on line ", line_));
    }
    SCHURVEC_RETURN_IF_ERROR(SkipSpaceAndComments());
    if (!cursor_.TakeIf('+')) return cursor_.status();
    SCHURVEC_RETURN_IF_ERROR(SkipSpaceAndComments());
  }
  return cursor_.Error("expected a string after +");
}

absl::Status DotTokens::TakeHtml() {
  for (size_t depth = 1;;) {
    cursor_.AppendWhile(text_, [](char byte) { return byte != '<' && byte != '>'; });
    const char bracket = cursor_.Take();
    if (bracket == TextCursor::kEnd) {
      return cursor_.Error(
          absl::StrCat("the file ends inside the <label> that starts on line ", line_));
    }
    depth = bracket == '<' ? depth + 1 : depth - 1;
    if (depth == 0) return absl::OkStatus();
    text_ += bracket;
  }
}

void DotTokens::TakeWordOrSymbol() {
  text_ = cursor_.Take();
  const bool minus = text_ == "-";
  if (minus && (cursor_.TakeIf('-') || cursor_.TakeIf('>'))) text_ = "--";
  if (text_ == "--" || !IsInDotWord(minus ? cursor_.Peek() : text_[0])) {
    kind_ = Kind::kSymbol;
    return;
  }
  // The grammar has no exponents, but programs that print a weight write them anyway.
  cursor_.AppendWhile(text_, IsInDotWord);
  if (absl::ascii_tolower(text_.back()) == 'e' && ParseNumber(text_ + "1") &&
      (cursor_.Peek() == '-' || cursor_.Peek() == '+')) {
    text_ += cursor_.Take();
    cursor_.AppendWhile(text_, absl::ascii_isdigit);
  }
  const std::string lower = absl::AsciiStrToLower(text_);
  if (!IsAmong(lower, "strict graph digraph subgraph node edge")) return;
  kind_ = Kind::kKeyword;
  text_ = lower;
}

}  // namespace schurvec
