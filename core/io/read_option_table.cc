#include "core/io/read_option_table.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/base/values.h"

namespace schurvec {
namespace {

absl::StatusOr<std::string> AnyText(absl::string_view text) { return std::string(text); }

absl::StatusOr<bool> TrueOrFalse(absl::string_view text) {
  return OneOf<bool>({{"true", true}, {"false", false}})(text);
}

// The row of a field that is set to what `kParse` makes of the text.
template <auto kField, auto kParse>
constexpr ReadOption Field(const char* name, const char* usage, const char* help) {
  return {name, usage, help,
          [](absl::string_view text, ReadOptions& options) -> absl::Status {
            SCHURVEC_ASSIGN_OR_RETURN(options.*kField, kParse(text));
            return absl::OkStatus();
          },
          [](const ReadOptions& options) { return options.*kField != ReadOptions().*kField; }};
}

template <bool kHeader>
constexpr ReadOption HeaderSwitch(const char* name, const char* help) {
  return {name, "", help,
          [](absl::string_view text, ReadOptions& options) -> absl::Status {
            SCHURVEC_ASSIGN_OR_RETURN(const bool on, TrueOrFalse(text));
            if (options.header == (on != kHeader)) {
              return InvalidOptionError("give --header or --no-header, not both");
            }
            options.header = on == kHeader;
            return absl::OkStatus();
          },
          [](const ReadOptions& options) { return options.header == kHeader; }};
}

constexpr std::array kReadOptions = {
    Field<&ReadOptions::format, ParseGraphFormat>(
        "format", "FORMAT", "Such as csv, triples or graphml (default: from the content)"),
    Field<&ReadOptions::source_column, AnyText>(
        "source-column", "COLUMN", "The column of one end, by name or by position from 1"),
    Field<&ReadOptions::target_column, AnyText>("target-column", "COLUMN",
                                                "The column of the other end"),
    Field<&ReadOptions::weight_column, AnyText>(
        "weight-column", "COLUMN",
        "The column, edge attribute or MATLAB variable with the weights"),
    Field<&ReadOptions::unweighted, TrueOrFalse>("unweighted", "", "Ignore any weights"),
    Field<&ReadOptions::events, TrueOrFalse>(
        "events", "", "Count the rows: each adds its weight, or 1, to its pair"),
    Field<&ReadOptions::bipartite, TrueOrFalse>(
        "bipartite", "", "Keep two sides apart, by the prefixes source: and target:"),
    Field<&ReadOptions::directed, TrueOrFalse>(
        "directed", "", "Each edge is an arc, from its first vertex to its second"),
    HeaderSwitch<true>("header", "The table's first row names its columns"),
    HeaderSwitch<false>("no-header", "The table's first row is an edge"),
    Field<&ReadOptions::hash_names, TrueOrFalse>(
        "hash-names", "", "A line that starts as #tag does is an edge, not a comment"),
    Field<&ReadOptions::sheet, AnyText>(
        "sheet", "SHEET", "The sheet of an .xlsx file, by name or by position from 1"),
    Field<&ReadOptions::decimal_mark, ParseDecimalMark>("decimal-mark", "MARK",
                                                        "auto, point or comma (default: auto)"),
    Field<&ReadOptions::encoding, AnyText>("encoding", "NAME",
                                           "Such as GBK (default: from the content)"),
};

}  // namespace

std::span<const ReadOption> AllReadOptions() { return kReadOptions; }

absl::Status SetReadOption(ReadOptions& options, absl::string_view name, absl::string_view text) {
  for (const ReadOption& option : kReadOptions) {
    if (name == option.name) return option.set(text, options);
  }
  return InvalidOptionError(absl::StrCat("there is no option ", Quoted(name)));
}

}  // namespace schurvec
