#ifndef SCHURVEC_CORE_IO_FORMATS_GML_TOKENS_H_
#define SCHURVEC_CORE_IO_FORMATS_GML_TOKENS_H_

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/text_reader.h"

namespace schurvec {

class TextCursor;

// Cuts GML into brackets, words and strings. Line ends mean nothing there, so a whole graph may be
// on one line.
class GmlTokens {
 public:
  enum class Kind : uint8_t { kEnd, kOpen, kClose, kWord, kString };

  explicit GmlTokens(TextReader& text);

  absl::Status Advance();

  Kind kind() const { return kind_; }
  const std::string& text() const { return text_; }  // Of a string: with its entities decoded.
  uint64_t line() const;

 private:
  std::shared_ptr<TextCursor> cursor_;
  Kind kind_ = Kind::kEnd;
  std::string text_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_GML_TOKENS_H_
