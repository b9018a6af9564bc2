#include "core/io/formats/detect_format.h"

#include <optional>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/io/bytes/words.h"
#include "core/io/paths.h"
#include "core/io/tables/table_sample.h"

namespace schurvec {
namespace {

bool StartsGmlGraph(absl::string_view head) {
  // Before the graph come only comments, and keys with one value each, such as Creator.
  for (int line = 0; line < 100 && !head.empty(); ++line) {
    const absl::string_view rest = head = absl::StripLeadingAsciiWhitespace(head);
    Words words(TakeLine(head));
    if (absl::StartsWith(rest, "#")) continue;
    while (!words.done() && !absl::StartsWith(words.rest(), "graph")) {
      if (!IsAmong(absl::AsciiStrToLower(words.Next()), "creator version comment")) return false;
      words.NextUnquoted();
    }
    if (words.done()) continue;
    const absl::string_view after = rest.substr(words.rest().data() - rest.data() + 5);
    return absl::StartsWith(absl::StripLeadingAsciiWhitespace(after), "[");
  }
  return false;
}

bool HasDimacsProblemLine(absl::string_view head) {
  while (!head.empty()) {
    Words words(TakeLine(head));
    const absl::string_view tag = words.Next();
    if (tag.empty() || tag == "c") continue;
    return tag == "p" && !ParseCount(words.Next()) && ParseCount(words.Next()) &&
           ParseCount(words.Next());
  }
  return false;
}

// The formats that announce themselves.
std::optional<GraphFormat> FormatBySignature(absl::string_view head) {
  head = absl::StripLeadingAsciiWhitespace(head);
  for (const char* start : {"<?xml", "<graphml", "<!--", "<!DOCTYPE"}) {
    if (absl::StartsWithIgnoreCase(head, start)) return GraphFormat::kGraphMl;
  }
  if (StartsGmlGraph(head)) return GraphFormat::kGml;
  if (HasDimacsProblemLine(head)) return GraphFormat::kDimacs;
  while (absl::StartsWith(head, "%") || absl::StartsWith(head, "#")) {
    const absl::string_view line = TakeLine(head);
    if (absl::StartsWithIgnoreCase(absl::ClippedSubstr(line, line.find_first_not_of("% ")),
                                   "MatrixMarket")) {
      return GraphFormat::kMatrixMarket;
    }
    head = absl::StripLeadingAsciiWhitespace(head);
  }
  if (absl::StartsWithIgnoreCase(head, "*vertices") ||
      absl::StartsWithIgnoreCase(head, "*network")) {
    return GraphFormat::kPajek;
  }
  return std::nullopt;
}

// Network Repository has pattern matrices whose sizes are in a comment.
bool LacksLineOfSizes(const TextReader& text) {
  const TableSample sample = SampleTable(text, {});
  return sample.comments.size() > 1 && absl::StrContains(sample.comments[0], "coordinate") &&
         sample.rows.size() > 1 && sample.rows[0].width() == 2 &&
         sample.comments.back().find_first_not_of("% 0123456789") == std::string::npos &&
         std::ranges::any_of(sample.comments.back(), absl::ascii_isdigit);
}

size_t DistinctWidths(const TableSample& sample) {
  std::set<size_t> widths;
  for (const SampleRow& row : sample.rows) widths.insert(row.width());
  return widths.size();
}

// Whether there is a header, and each vertex is listed in turn by its first neighbour. Rows all of
// one length need more such evidence, as they would also make an edge list.
bool LooksLikeMetis(const TableSample& sample, absl::string_view head) {
  const SampleRow& header = sample.rows[0];
  const uint64_t vertices = ParseCount(header.Field(0)).value_or(0);
  const absl::string_view flags = header.Field(2);
  if (header.width() > 4 || !ParseCount(header.Field(1)) || sample.rows.size() - 1 > vertices ||
      flags.find_first_not_of("01") != absl::string_view::npos ||
      (sample.whole && std::ranges::count(head, '\n') - header.line < vertices)) {
    return false;
  }
  const uint64_t digits = ParseCount(flags).value_or(0);
  const size_t first_neighbor =
      digits / 100 + digits / 10 % 10 * ParseCount(header.Field(3)).value_or(1);
  size_t confirmed = 0;
  for (const SampleRow& row : SampleRows(sample.rows).subspan(1)) {
    if (row.width() <= first_neighbor) continue;
    const uint64_t neighbor = ParseCount(row.fields[first_neighbor]).value_or(0);
    if (neighbor == 0 || neighbor > vertices) return false;
    if (neighbor > sample.rows.back().line - header.line && !sample.whole) continue;
    const auto back = std::ranges::find(sample.rows, header.line + neighbor, &SampleRow::line);
    if (back == sample.rows.end() || back->line == row.line ||
        std::ranges::count(back->fields, std::to_string(row.line - header.line)) == 0) {
      return false;
    }
    ++confirmed;
  }
  return confirmed >= 5 || DistinctWidths(sample) >= (sample.whole ? 2 : 3);
}

// Whether rows of many lengths each start with a new integer.
bool LooksLikeAdjacencyList(const TableSample& sample) {
  std::set<absl::string_view> vertices;
  const auto is_count = [](const std::string& field) { return ParseCount(field).has_value(); };
  for (const SampleRow& row : sample.rows) {
    if (!vertices.insert(row.fields[0]).second || !std::ranges::all_of(row.fields, is_count))
      return false;
  }
  return DistinctWidths(sample) >= 3 &&
         std::ranges::max(sample.rows, {}, &SampleRow::width).width() >= 4;
}

// Tells apart the formats that are only lines of numbers.
GraphFormat FormatOfNumberLines(const TextReader& text, const std::string& extension) {
  const TableSample sample = SampleTable(text, {});
  if (sample.rows.empty()) return GraphFormat::kEdgeList;
  const SampleRow& top = sample.rows[0];
  if (IsAmong(extension, "mtx mm") && top.width() == 3 && top.fields[0] == top.fields[1]) {
    return GraphFormat::kMatrixMarket;
  }
  if (IsAmong(extension, "graph metis")) {
    const bool too_long = sample.rows.size() - 1 > ParseCount(top.fields[0]);
    if (DistinctWidths(sample) > 1 || !too_long) return GraphFormat::kMetis;
    text.origin().Note("has no METIS header, so it is read as an edge list");
  } else if (LooksLikeMetis(sample, text.head())) {
    text.origin().Note("read as METIS; --format chooses otherwise");
    return GraphFormat::kMetis;
  } else if (LooksLikeAdjacencyList(sample)) {
    text.origin().Note(
        "the lines differ in length, so each is read as a vertex and its neighbours; --format "
        "chooses otherwise");
    return GraphFormat::kAdjacencyList;
  }
  return GraphFormat::kEdgeList;
}

}  // namespace

absl::StatusOr<GraphFormat> DetectTextFormat(TextReader& text, const ReadOptions& options) {
  const std::optional<GraphFormat> signature = FormatBySignature(text.head());
  if (signature == GraphFormat::kMatrixMarket && LacksLineOfSizes(text)) {
    text.origin().Note("has no line of sizes, so it is read as an edge list");
    return GraphFormat::kEdgeList;
  }
  if (signature) return *signature;
  const std::string extension = ExtensionOf(text.file_name());
  if (extension == "graphml") return GraphFormat::kGraphMl;
  if (extension == "gml") return GraphFormat::kGml;
  if (IsAmong(extension, "adjlist adj adjacency")) return GraphFormat::kAdjacencyList;
  const absl::string_view start = absl::StripLeadingAsciiWhitespace(text.head());
  if (IsAmong(extension, "json jsonl gexf dot gv") && !start.empty() &&
      !absl::ascii_isdigit(start[0])) {
    return text.origin().Error("." + extension + " graphs cannot be read; the formats are " +
                               GraphFormatWords());
  }

  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  if (const auto format = FormatBySignature(text.head())) return *format;
  if (IsAmong(extension, "gr dimacs") && absl::StartsWith(text.head(), "c"))
    return GraphFormat::kDimacs;
  const bool table = !options.source_column.empty() || !options.target_column.empty() ||
                     !options.weight_column.empty() || options.header.has_value();
  return table ? GraphFormat::kEdgeList : FormatOfNumberLines(text, extension);
}

}  // namespace schurvec
