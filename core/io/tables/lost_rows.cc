#include "core/io/tables/lost_rows.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/weights.h"

namespace schurvec {

std::optional<std::pair<std::string, std::string>> EdgeInComment(absl::string_view comment,
                                                                 const EdgeLayout& layout) {
  RowScanner row(comment, {.separator = layout.dialect.separator, .marked_names = true});
  if (!row.Next() || row.is_comment() || row.fields().size() > layout.usual_fields)
    return std::nullopt;
  const absl::string_view first = absl::ClippedSubstr(row.Field(0), 1);
  if (first.empty() || absl::ascii_ispunct(first[0]) || IsNumeric(first) || first.back() == ':') {
    return std::nullopt;
  }
  const EdgeColumns& columns = layout.columns;
  const absl::string_view target = row.Field(columns.target);
  if (target.empty() || (columns.weight && !IsNumeric(row.Field(*columns.weight))))
    return std::nullopt;
  if (layout.numbered && !IsNumeric(target) && !IsMissingValue(target, true)) return std::nullopt;
  return std::pair(std::string(row.Field(columns.source)), std::string(target));
}

std::string LostRowWarning(absl::string_view comment, uint64_t count) {
  return absl::StrCat(
      "skipped ", Quoted(comment), " as a comment",
      count > 1 ? absl::StrCat(", and ", FormatCount(count - 1), " more like it") : "",
      "; if such lines are edges, give --hash-names");
}

bool IsMissingValue(absl::string_view name, bool among_numbers) {
  // This is asked of every name in a table, and nearly all are turned away here.
  constexpr size_t kLongest = 7;
  if (name.empty() || name.size() > kLongest) return false;
  if (name[0] != '#' && name[0] != '\\' && name[0] != '<' && absl::ascii_tolower(name[0]) != 'n')
    return false;
  const std::string upper = absl::AsciiStrToUpper(name);
  return name == "NaN" || name == "NULL" ||
         IsAmong(upper, R"(#N/A N/A <NA> \N #REF! #VALUE! #NAME? #DIV/0! #NULL! #NUM!)") ||
         (among_numbers && IsAmong(upper, "NA NAN NULL NONE"));
}

}  // namespace schurvec
