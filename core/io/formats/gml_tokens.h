#ifndef SCHURVEC_CORE_IO_FORMATS_GML_TOKENS_H_
#define SCHURVEC_CORE_IO_FORMATS_GML_TOKENS_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/text_reader.h"

namespace schurvec {

// Cuts GML into brackets, words and strings. Line ends mean nothing there, so a whole graph may be
// on one line.
class GmlTokens {
 public:
  enum class Kind : uint8_t { kEnd, kOpen, kClose, kWord, kString };

  explicit GmlTokens(TextReader& text) : reader_(text) {}

  absl::Status Advance();

  Kind kind() const { return kind_; }
  const std::string& text() const { return text_; }  // Of a string: with its entities decoded.
  uint64_t line() const { return line_; }

 private:
  // Passes over bytes for as long as `wanted` holds, and if `keep`, appends them to `text_`.
  template <typename Wanted>
  absl::Status TakeWhile(bool keep, Wanted wanted);

  TextReader& reader_;
  TextBlock block_;
  absl::string_view rest_;  // Of the block. After TakeWhile(), only empty at the end of the file.
  uint64_t line_ = 1;
  Kind kind_ = Kind::kEnd;
  std::string text_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_GML_TOKENS_H_
