#include "core/io/tables/rows.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/limits.h"

namespace schurvec {
namespace {

constexpr absl::string_view kNoBreakSpace = "\u00A0";
constexpr absl::string_view kStrayMark = "\uFEFF";  // Where two files were joined.
constexpr size_t kNotQuoted = 0;
constexpr size_t kStillOpen = absl::string_view::npos;

absl::string_view WithoutTrailingPadding(absl::string_view text) {
  do {
    while (!text.empty() && IsBlank(text.back())) text.remove_suffix(1);
  } while (absl::ConsumeSuffix(&text, kNoBreakSpace));
  return text;
}

}  // namespace

absl::string_view SeparatorName(char separator) {
  if (separator == ',') return "commas";
  if (separator == ';') return "semicolons";
  if (separator == ':') return "double colons";
  if (separator == '|') return "vertical bars";
  return separator == '\t' ? "tabs" : "spaces";
}

absl::string_view RowScanner::WithoutLeadingPadding(absl::string_view text) const {
  do {
    while (!text.empty() && IsBlank(text[0]) && (text[0] != dialect_.separator || text[0] == ' ')) {
      text.remove_prefix(1);
    }
  } while (absl::ConsumePrefix(&text, kNoBreakSpace) || absl::ConsumePrefix(&text, kStrayMark));
  return text;
}

bool RowScanner::IsComment(absl::string_view line) const {
  if (absl::StartsWith(line, "```") || absl::StartsWith(line, "// ")) return true;
  if (line.empty() || (line[0] != '#' && line[0] != '%')) return false;
  if (!dialect_.marked_names || line.size() == 1 || line[1] == ' ') return true;
  if (dialect_.separator == ' ') return std::ranges::none_of(line, IsBlank) || IsBlank(line[1]);
  return dialect_.separator != '\n' && !absl::StrContains(line, dialect_.separator);
}

bool RowScanner::Next() {
  while (!rest_.empty()) {
    if (rest_[0] == '\n') {
      Skip(1, 1);
      continue;
    }
    fields_.clear();
    if (!unescaped_.empty()) unescaped_.clear();
    line_ = next_line_;
    text_ = rest_.substr(0, rest_.find('\n'));
    const absl::string_view content = WithoutLeadingPadding(text_);
    const bool comment = IsComment(content);
    if (!comment && dialect_.separator == ' ') SplitAtBlanks(WithoutTrailingPadding(content));
    if (!comment && dialect_.separator != ' ' && !SplitAtSeparator()) return false;
    Skip(std::min(text_.size() + 1, rest_.size()), 1);
    cell_count_ = fields_.size();
    while (!fields_.empty() && fields_.size() <= kMaxColumns && fields_.back().empty()) {
      fields_.pop_back();
    }
    if (comment || !fields_.empty()) return true;
  }
  return false;
}

void RowScanner::SplitAtBlanks(absl::string_view line) {
  for (Words words(line); !words.done() && fields_.size() <= kMaxColumns;) {
    if (fields_.size() >= 2 && words.rest()[0] == '#') {  // A comment after the edge?
      if (!dialect_.marked_names || Words(words).Next() == "#") return;
    }
    fields_.push_back(words.NextUnquoted());
  }
}

// Where the separator or line end is, if one comes next.
size_t RowScanner::EndAfterQuote(size_t quote) const {
  const absl::string_view after = WithoutLeadingPadding(rest_.substr(quote + 1));
  const bool ends = after.empty() || after[0] == dialect_.separator || after[0] == '\n';
  return ends ? rest_.size() - after.size() : kNotQuoted;
}

// As Spark writes it: "say \"hi\"". The path "C:\" cannot be read so, as no field would end there.
size_t RowScanner::EndOfEscapedField(absl::string_view scope, size_t begin) {
  size_t quote = begin + 1;
  while (quote < scope.size() && scope[quote] != '"') quote += scope[quote] == '\\' ? 2 : 1;
  const size_t end = quote < scope.size() ? EndAfterQuote(quote) : kNotQuoted;
  const absl::string_view field = scope.substr(begin + 1, quote - begin - 1);
  if (end == kNotQuoted || !(dialect_.backslashes || absl::StrContains(field, '"')))
    return kNotQuoted;
  saw_escaped_quote_ = true;
  unescaped_.push_back(absl::StrReplaceAll(field, {{R"(\")", "\""}, {R"(\\)", "\\"}}));
  fields_.emplace_back(unescaped_.back());
  return end;
}

// Adds the field whose quote opens at `begin`, and returns where its separator or line end is.
size_t RowScanner::EndOfQuotedField(size_t begin) {
  const bool one_line = dialect_.separator == '\n';
  const absl::string_view scope = one_line ? text_ : rest_;
  size_t quote = scope.find('"', begin + 1);
  if (quote != absl::string_view::npos && (dialect_.backslashes || scope[quote - 1] == '\\')) {
    if (const size_t end = EndOfEscapedField(scope, begin); end != kNotQuoted) return end;
  }
  while (quote != absl::string_view::npos && absl::StartsWith(scope.substr(quote), "\"\"")) {
    quote = scope.find('"', quote + 2);
  }
  if (quote == absl::string_view::npos) return one_line ? kNotQuoted : kStillOpen;
  const size_t end = EndAfterQuote(quote);
  if (end == kNotQuoted) return kNotQuoted;

  absl::string_view field = rest_.substr(begin + 1, quote - begin - 1);
  if (absl::StrContains(field, '"')) {
    field = unescaped_.emplace_back(absl::StrReplaceAll(field, {{"\"\"", "\""}}));
  }
  fields_.push_back(field);
  return end;
}

bool RowScanner::SplitAtSeparator() {
  const bool colons = dialect_.separator == ':';
  for (size_t next = 0; next <= text_.size() && fields_.size() <= kMaxColumns;
       next += colons ? 2 : 1) {
    const size_t begin = text_.size() - WithoutLeadingPadding(text_.substr(next)).size();
    next = begin < text_.size() && text_[begin] == '"' ? EndOfQuotedField(begin) : kNotQuoted;
    if (next == kStillOpen) return false;
    if (next == kNotQuoted) {
      next = std::min(colons ? text_.find("::", begin) : text_.find(dialect_.separator, begin),
                      text_.size());
      fields_.push_back(WithoutTrailingPadding(text_.substr(begin, next - begin)));
    } else if (next > text_.size()) {
      next_line_ += std::ranges::count(rest_.substr(begin, next - begin), '\n');
      text_ = rest_.substr(0, rest_.find('\n', next));
    }
  }
  return true;
}

absl::Status ReadRows(TextReader& text, Dialect dialect, TextBlock& block) {
  return text.Read(block, [&](absl::string_view lines) {
    lines = lines.substr(0, TextReader::AfterLastLine(lines));
    if (dialect.separator == ' ' || !absl::StrContains(lines, '"')) return lines.size();
    RowScanner rows(lines, dialect);
    while (rows.Next()) {
    }
    return lines.size() - rows.rest().size();
  });
}

absl::Status TooManyColumnsError() {
  return InvalidFileError(
      absl::StrCat("the row has more than the limit of ", CountOf(kMaxColumns, "column")));
}

absl::Status ForEachRow(TextReader& text, Dialect dialect, uint64_t first_line,
                        absl::FunctionRef<absl::Status(const RowScanner& row)> visit) {
  TextBlock block;
  do {
    SCHURVEC_RETURN_IF_ERROR(ReadRows(text, dialect, block));
    for (RowScanner row(block.text(), dialect, block.first_line); row.Next();) {
      if (row.is_comment() || row.line() < first_line) continue;
      SCHURVEC_RETURN_IF_ERROR(text.origin().AtLine(
          row.line(), row.fields().size() > kMaxColumns ? TooManyColumnsError() : visit(row)));
    }
  } while (!block.bytes.empty());
  return absl::OkStatus();
}

}  // namespace schurvec
