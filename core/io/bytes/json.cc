#include "core/io/bytes/json.h"

#include <iterator>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/text.h"
#include "core/io/bytes/text_cursor.h"
#include "core/io/limits.h"
#include <nlohmann/json.hpp>

namespace schurvec {
namespace {

// The bytes of the text, with quotes put around NaN and Infinity.
class JsonBytes {
 public:
  struct Iterator {
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = ptrdiff_t;
    using pointer = const char*;
    using reference = char;

    char operator*() const { return bytes == nullptr ? TextCursor::kEnd : bytes->current(); }
    bool operator==(const Iterator& end) const { return **this == *end; }
    Iterator& operator++() {
      bytes->Advance();
      return *this;
    }

    JsonBytes* bytes = nullptr;
  };

  explicit JsonBytes(TextCursor& cursor) : cursor_(cursor) { Advance(); }

  char current() const { return current_; }
  uint64_t line() const { return line_; }

  // The parser keeps all that it has read since the last string or number began.
  void StartToken() { token_bytes_ = 0; }

  void Advance() {
    cursor_.CheckTokenSize(++token_bytes_);
    if (!word_.empty()) {
      current_ = word_.back();
      word_.pop_back();
      return;
    }
    line_ = cursor_.line();
    current_ = cursor_.Take();
    if (std::exchange(escaped_, false)) return;
    if (current_ == '"') in_string_ = !in_string_;
    escaped_ = in_string_ && current_ == '\\';
    if (!in_string_ &&
        (current_ == 'N' || current_ == 'I' || (current_ == '-' && cursor_.Peek() == 'I')))
      QuoteWord();
  }

 private:
  void QuoteWord() {
    std::string word(1, current_);
    cursor_.AppendWhile(word, absl::ascii_isalpha);
    const bool known = word == "NaN" || word == "Infinity" || word == "-Infinity";
    if (!known) return;  // The parser refuses its first letter.
    word += '"';
    word_.assign(word.rbegin(), word.rend());
    current_ = '"';
  }

  TextCursor& cursor_;
  char current_ = TextCursor::kEnd;
  uint64_t line_ = 1;
  size_t token_bytes_ = 0;
  bool in_string_ = false;
  bool escaped_ = false;
  std::string word_;  // What is left of it, backwards.
};

class JsonEvents : public nlohmann::json_sax<nlohmann::json> {
 public:
  JsonEvents(TextReader& text, JsonVisitor& visitor)
      : cursor_(text), bytes_(cursor_), visitor_(visitor) {}

  absl::Status Parse() {
    do {
      nlohmann::json::sax_parse(JsonBytes::Iterator{&bytes_}, JsonBytes::Iterator(), this,
                                nlohmann::json::input_format_t::json, /*strict=*/false);
      while (status_.ok() && absl::ascii_isspace(bytes_.current())) bytes_.Advance();
    } while (status_.ok() && bytes_.current() != TextCursor::kEnd);
    return cursor_.status().ok() ? status_ : cursor_.status();
  }

  bool null() override { return Scalar({}); }
  bool boolean(bool value) override { return Scalar({value ? "true" : "false"}); }
  bool number_integer(int64_t value) override { return Token({absl::StrCat(value), true}); }
  bool number_unsigned(uint64_t value) override { return Token({absl::StrCat(value), true}); }
  bool number_float(double /*value*/, const std::string& text) override { return Token({text}); }
  bool string(std::string& text) override { return Token({text}); }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_object(size_t /*size*/) override { return Open(true); }
  bool start_array(size_t /*size*/) override { return Open(false); }
  bool end_object() override { return Close(); }
  bool end_array() override { return Close(); }

  bool key(std::string& text) override {
    bytes_.StartToken();
    key_ = text;
    return true;
  }

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    if (bytes_.current() == TextCursor::kEnd ||
        (bytes_.current() == '\n' && cursor_.Peek() == TextCursor::kEnd)) {
      return Keep(cursor_.Error("the JSON is malformed or truncated at its end"));
    }
    // "[json.exception...] parse error at line 1, column 2: syntax error ... - CAUSE; last read:
    // ..."
    absl::string_view cause = error.what();
    cause = cause.substr(0, cause.find("; last read"));
    if (const size_t dash = cause.find(" - "); dash != absl::string_view::npos)
      cause.remove_prefix(dash + 3);
    return Keep(cursor_.Error(absl::StrCat("the JSON is malformed: ", Printable(cause))));
  }

 private:
  bool Keep(absl::Status status) {
    status_ = std::move(status);
    key_.clear();
    return status_.ok();
  }

  bool Scalar(JsonScalar value) {
    return Keep(visitor_.Scalar({key_, bytes_.line()}, std::move(value)));
  }

  bool Token(JsonScalar value) {
    bytes_.StartToken();
    return Scalar(std::move(value));
  }

  bool Open(bool is_object) {
    if (++depth_ <= kMaxNesting) return Keep(visitor_.Open({key_, bytes_.line()}, is_object));
    return Keep(
        cursor_.Error(absl::StrCat("values are nested deeper than the limit of ", kMaxNesting)));
  }

  bool Close() {
    --depth_;
    return Keep(visitor_.Close());
  }

  TextCursor cursor_;
  JsonBytes bytes_;
  JsonVisitor& visitor_;
  absl::Status status_;
  std::string key_;
  size_t depth_ = 0;
};

}  // namespace

bool StartsAsJson(absl::string_view head) {
  const auto take = [&](absl::string_view symbol) {
    head = absl::StripLeadingAsciiWhitespace(head);
    return absl::ConsumePrefix(&head, symbol);
  };
  take("[");
  if (!take("{") || !take("\"")) return false;
  head = absl::ClippedSubstr(head, head.find('"'));
  return take("\"") && take(":");
}

absl::Status ParseJson(TextReader& text, JsonVisitor& visitor) {
  return JsonEvents(text, visitor).Parse();
}

}  // namespace schurvec
