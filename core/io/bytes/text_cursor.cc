#include "core/io/bytes/text_cursor.h"

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace schurvec {

void TextCursor::Refill() {
  if (reader_ == nullptr) return;
  status_ = reader_->Read(block_, TextReader::Anywhere);
  rest_ = status_.ok() ? block_.text() : absl::string_view();
  if (rest_.empty()) reader_ = nullptr;
}

void TextCursor::FailOnLongToken() {
  status_ = Error(
      absl::StrCat("a word or string is longer than the limit of ", FormatBytes(kMaxTokenBytes)));
  reader_ = nullptr;
  rest_ = {};
}

}  // namespace schurvec
