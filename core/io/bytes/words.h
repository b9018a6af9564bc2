#ifndef SCHURVEC_CORE_IO_BYTES_WORDS_H_
#define SCHURVEC_CORE_IO_BYTES_WORDS_H_

#include <charconv>
#include <cstdint>
#include <optional>

#include "absl/strings/string_view.h"

namespace schurvec {

inline bool IsBlank(char byte) {
  return byte == ' ' || byte == '\t' || byte == '\f' || byte == '\v';
}

// The words of one line, which are set apart by spaces and tabs.
class Words {
 public:
  explicit Words(absl::string_view line) : rest_(line) { SkipBlanks(); }

  bool done() const { return rest_.empty(); }
  absl::string_view rest() const { return rest_; }

  // Empty once done().
  absl::string_view Next() {
    size_t length = 0;
    while (length < rest_.size() && !IsBlank(rest_[length])) ++length;
    return Take(length, 0);
  }

  // Like Next(), but a word in double quotes may hold spaces, and comes without the quotes.
  absl::string_view NextUnquoted() {
    if (rest_.empty() || rest_[0] != '"' || never_closed_) return Next();
    for (size_t end = 1; end < rest_.size(); ++end) {
      if (rest_[end] == '"' && (end + 1 == rest_.size() || IsBlank(rest_[end + 1]))) {
        return Take(end + 1, 1);
      }
    }
    never_closed_ = true;
    return Next();
  }

 private:
  absl::string_view Take(size_t length, size_t margin) {
    const absl::string_view word(rest_.data() + margin, length - 2 * margin);
    rest_.remove_prefix(length);
    SkipBlanks();
    return word;
  }

  void SkipBlanks() {
    while (!rest_.empty() && IsBlank(rest_[0])) rest_.remove_prefix(1);
  }

  absl::string_view rest_;
  bool never_closed_ = false;  // Saves searching the line again for each later quote.
};

// Whether `word` is one of the words of `list`.
inline bool IsAmong(absl::string_view word, absl::string_view list) {
  for (Words words(list); !words.done();) {
    if (words.Next() == word) return true;
  }
  return false;
}

// The whole of `word` as a number that has only digits.
inline std::optional<uint64_t> ParseCount(absl::string_view word) {
  uint64_t count = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), count);
  if (error != std::errc() || end != word.end()) return std::nullopt;
  return count;
}

// `text` from its first line that is neither empty nor a comment with % or #.
inline absl::string_view AfterComments(absl::string_view text) {
  while (true) {
    text = absl::ClippedSubstr(text, text.find_first_not_of(" \t\f\v\n"));
    if (text.empty() || (text[0] != '%' && text[0] != '#')) return text;
    text = absl::ClippedSubstr(text, text.find('\n'));
  }
}

// Removes the first line from `text` and returns it without its line feed.
inline absl::string_view TakeLine(absl::string_view& text) {
  const absl::string_view line = text.substr(0, text.find('\n'));
  text = absl::ClippedSubstr(text, line.size() + 1);
  return line;
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_WORDS_H_
