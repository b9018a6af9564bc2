#ifndef SCHURVEC_CORE_IO_TABLES_ROWS_H_
#define SCHURVEC_CORE_IO_TABLES_ROWS_H_

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/text_reader.h"

namespace schurvec {

struct Dialect {
  // A space stands for any run of spaces and tabs, and a colon for "::", and a line feed for one
  // field a line.
  char separator = ' ';

  // Whether "#tag,x" is a row. Otherwise every line that starts with # or % is a comment.
  bool marked_names = false;

  // Whether a backslash between quotes is doubled, as it is by those who write \" for a quote.
  bool backslashes = false;
};

// "commas"
absl::string_view SeparatorName(char separator);

// Cuts lines of text into fields, without their quotes and outer spaces. A quote that does not
// enclose a whole field is an ordinary character. Inside one it is doubled, or follows a backslash.
class RowScanner {
 public:
  RowScanner(absl::string_view text, Dialect dialect, uint64_t first_line = 1)
      : rest_(text), dialect_(dialect), next_line_(first_line) {}

  // Moves to the next row or comment that is not empty. Returns false at the end of the text, or
  // before a row whose quote is still open there.
  bool Next();

  // Without empty ones at the end. None for a comment, and kMaxColumns + 1 for too many.
  const std::vector<absl::string_view>& fields() const { return fields_; }
  absl::string_view Field(size_t i) const { return i < fields_.size() ? fields_[i] : ""; }
  size_t cell_count() const { return cell_count_; }  // With the empty ones.
  bool is_comment() const { return fields_.empty(); }

  absl::string_view text() const { return text_; }  // Of this row, as written.
  uint64_t line() const { return line_; }           // Where it starts.
  uint64_t next_line() const { return next_line_; }
  bool saw_escaped_quote() const { return saw_escaped_quote_; }
  absl::string_view rest() const { return rest_; }

  // Passes over whole lines at the start of rest().
  void Skip(size_t bytes, uint64_t lines) {
    rest_.remove_prefix(bytes);
    next_line_ += lines;
  }

 private:
  bool IsComment(absl::string_view line) const;
  void SplitAtBlanks(absl::string_view line);
  bool SplitAtSeparator();
  size_t EndOfQuotedField(size_t begin);
  size_t EndOfEscapedField(absl::string_view scope, size_t begin);
  size_t EndAfterQuote(size_t quote) const;
  absl::string_view WithoutLeadingPadding(absl::string_view text) const;

  absl::string_view rest_;
  Dialect dialect_;
  uint64_t next_line_;
  uint64_t line_ = 0;
  absl::string_view text_;
  std::vector<absl::string_view> fields_;
  size_t cell_count_ = 0;
  bool saw_escaped_quote_ = false;
  std::deque<std::string> unescaped_;  // Fields that had doubled quotes.
};

// Reads a block that ends with a whole row.
absl::Status ReadRows(TextReader& text, Dialect dialect, TextBlock& block);

absl::Status TooManyColumnsError();

// Calls `visit` for each row from `first_line` on that is not a comment, and puts the place before
// any error that it returns.
absl::Status ForEachRow(TextReader& text, Dialect dialect, uint64_t first_line,
                        absl::FunctionRef<absl::Status(const RowScanner& row)> visit);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_ROWS_H_
