#ifndef SCHURVEC_CORE_IO_BYTES_TEXT_CURSOR_H_
#define SCHURVEC_CORE_IO_BYTES_TEXT_CURSOR_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/text_reader.h"
#include "core/io/limits.h"

namespace schurvec {

// Steps through text a byte at a time, for formats in which a whole graph may be on one line. A
// failure looks like the end of the text, and Error() then reports it, so only the end needs
// checks.
class TextCursor {
 public:
  static constexpr char kEnd = '\0';  // Text never holds it.

  explicit TextCursor(TextReader& text) : origin_(text.origin()), reader_(&text) {}

  // Only the head of `text`, which stays unread.
  static TextCursor OverHead(const TextReader& text) { return {text.origin(), text.head()}; }

  char Peek() {
    if (rest_.empty()) Refill();
    return rest_.empty() ? kEnd : rest_[0];
  }

  char Take() {
    const char byte = Peek();
    if (byte == kEnd) return kEnd;
    rest_.remove_prefix(1);
    if (byte == '\n' && Peek() != kEnd) ++line_;
    return byte;
  }

  bool TakeIf(char wanted) { return Peek() == wanted && Take() != kEnd; }

  template <typename Wanted>
  void SkipWhile(Wanted wanted) {
    while (Peek() != kEnd && wanted(Peek())) Take();
  }

  // Fails if `token` grows past kMaxTokenBytes.
  template <typename Wanted>
  void AppendWhile(std::string& token, Wanted wanted) {
    while (CheckTokenSize(token.size()) && Peek() != kEnd && wanted(Peek())) token += Take();
  }

  bool CheckTokenSize(size_t bytes) {
    if (bytes > kMaxTokenBytes) FailOnLongToken();
    return bytes <= kMaxTokenBytes;
  }

  uint64_t line() const { return line_; }  // Of the next byte, or else the last.
  const absl::Status& status() const { return status_; }

  // The failure, if there was one, and otherwise `message` at this line.
  absl::Status Error(absl::string_view message) const {
    return status_.ok() ? origin_.Error(line_, message) : status_;
  }

 private:
  TextCursor(const Origin& origin, absl::string_view text) : origin_(origin), rest_(text) {}

  void Refill();
  void FailOnLongToken();

  const Origin& origin_;
  TextReader* reader_ = nullptr;  // Null once there is no more to read.
  TextBlock block_;
  absl::string_view rest_;
  uint64_t line_ = 1;
  absl::Status status_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_TEXT_CURSOR_H_
