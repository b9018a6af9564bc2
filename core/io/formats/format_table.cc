// The list of formats. To add one, describe it in a file of its own, and give it a row here.

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"

namespace schurvec {

// NOLINTBEGIN(readability-redundant-declaration): only where the folder is compiled as one unit.
Format TableFormat(GraphFormat id, absl::string_view words);
Format AdjacencyListFormat();
Format BasketsFormat();
Format DenseMatrixFormat();
Format DimacsFormat();
Format DotFormat();
Format EdgeIndexFormat();
Format GexfFormat();
Format GmlFormat();
Format GraphMlFormat();
Format JsonFormat();
Format MatFormat();
Format MatrixMarketFormat();
Format MetisFormat();
Format NTriplesFormat();
Format NpyFormat();
Format NpzFormat();
Format PajekFormat();
Format SifFormat();
Format XlsxFormat();
// NOLINTEND(readability-redundant-declaration)

namespace {

std::vector<Format> ListFormats() {
  std::vector<Format> formats = {
      TableFormat(GraphFormat::kAuto, "auto"),
      TableFormat(GraphFormat::kEdgeList, "edgelist edges txt snap konect"),
      TableFormat(GraphFormat::kCsv, "csv"),
      TableFormat(GraphFormat::kTsv, "tsv"),
      TableFormat(GraphFormat::kTriples, "triples"),
      SifFormat(),
      NTriplesFormat(),
      MatrixMarketFormat(),
      DimacsFormat(),
      MetisFormat(),
      AdjacencyListFormat(),
      EdgeIndexFormat(),
      DenseMatrixFormat(),
      PajekFormat(),
      GmlFormat(),
      GexfFormat(),
      GraphMlFormat(),
      JsonFormat(),
      DotFormat(),
      NpyFormat(),
      NpzFormat(),
      MatFormat(),
      XlsxFormat(),
      BasketsFormat(),
  };
  uint8_t unnamed = 128;  // Leaves the enum room to grow.
  for (Format& format : std::span(formats).subspan(1)) {
    if (format.id == GraphFormat::kAuto) format.id = static_cast<GraphFormat>(unnamed++);
  }
  return formats;
}

std::string WithoutJoiners(absl::string_view words) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(words), {{"-", ""}, {"_", ""}, {".", ""}});
}

}  // namespace

std::span<const Format> AllFormats() {
  static const std::vector<Format> kFormats = ListFormats();
  return kFormats;
}

const Format& FormatOf(GraphFormat id) {
  const auto found = std::ranges::find(AllFormats(), id, &Format::id);
  return found == AllFormats().end() ? AllFormats().front() : *found;
}

absl::StatusOr<GraphFormat> ParseGraphFormat(absl::string_view word) {
  for (const Format& format : AllFormats()) {
    if (IsAmong(WithoutJoiners(word), WithoutJoiners(format.words))) return format.id;
  }
  return InvalidOptionError(
      absl::StrCat("the format ", Quoted(word), " is unknown; use one of ", GraphFormatWords()));
}

std::string GraphFormatWords() {
  return absl::StrJoin(AllFormats(), ", ", [](std::string* list, const Format& format) {
    absl::StrAppend(list, format.name());
  });
}

}  // namespace schurvec
