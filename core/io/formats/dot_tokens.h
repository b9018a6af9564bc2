#ifndef SCHURVEC_CORE_IO_FORMATS_DOT_TOKENS_H_
#define SCHURVEC_CORE_IO_FORMATS_DOT_TOKENS_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/text_cursor.h"

namespace schurvec {

// Cuts Graphviz's DOT into names, keywords and symbols, and drops its comments.
class DotTokens {
 public:
  // A keyword is in lower case. Both "--" and "->" are the symbol "--".
  enum class Kind : uint8_t { kEnd, kName, kKeyword, kSymbol };

  explicit DotTokens(TextCursor& cursor) : cursor_(cursor) {}

  absl::Status Advance();

  Kind kind() const { return kind_; }
  const std::string& text() const { return text_; }  // Without quotes.
  uint64_t line() const { return line_; }

  // Whether the token is this keyword or symbol.
  bool Is(absl::string_view word) const { return kind_ != Kind::kName && text_ == word; }

 private:
  absl::Status SkipSpaceAndComments();
  absl::Status TakeQuoted();
  absl::Status TakeHtml();
  void TakeWordOrSymbol();

  TextCursor& cursor_;
  Kind kind_ = Kind::kEnd;
  std::string text_;
  uint64_t line_ = 1;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_DOT_TOKENS_H_
