#include "core/io/read_options.h"

#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"

namespace schurvec {
namespace {

struct FormatWords {
  GraphFormat format;
  absl::string_view words;  // The first is the one to show.
};

constexpr std::array<FormatWords, 14> kFormatWords = {{
    {GraphFormat::kAuto, "auto"},
    {GraphFormat::kEdgeList, "edgelist edges txt snap konect"},
    {GraphFormat::kCsv, "csv"},
    {GraphFormat::kTsv, "tsv"},
    {GraphFormat::kAdjacencyList, "adjlist adjacencylist adjacency adj"},
    {GraphFormat::kMatrixMarket, "mtx matrixmarket mm"},
    {GraphFormat::kMetis, "metis graph"},
    {GraphFormat::kDimacs, "dimacs gr"},
    {GraphFormat::kPajek, "pajek net"},
    {GraphFormat::kGml, "gml"},
    {GraphFormat::kGraphMl, "graphml"},
    {GraphFormat::kNpz, "npz scipy"},
    {GraphFormat::kMat, "mat matlab"},
    {GraphFormat::kTriples, "triples"},
}};

}  // namespace

absl::StatusOr<GraphFormat> ParseGraphFormat(absl::string_view word) {
  const std::string plain =
      absl::StrReplaceAll(absl::AsciiStrToLower(word), {{"-", ""}, {"_", ""}, {".", ""}});
  for (const FormatWords& entry : kFormatWords) {
    if (IsAmong(plain, entry.words)) return entry.format;
  }
  return InvalidOptionError(
      absl::StrCat("the format ", Quoted(word), " is unknown; use one of ", GraphFormatWords()));
}

std::string GraphFormatWords() {
  std::string list;
  for (const FormatWords& entry : kFormatWords) {
    absl::StrAppend(&list, list.empty() ? "" : ", ", Words(entry.words).Next());
  }
  return list;
}

absl::StatusOr<DecimalMark> ParseDecimalMark(absl::string_view word) {
  const std::string lower = absl::AsciiStrToLower(word);
  if (lower == "auto") return DecimalMark::kAuto;
  if (IsAmong(lower, "point .")) return DecimalMark::kPoint;
  if (IsAmong(lower, "comma ,")) return DecimalMark::kComma;
  return InvalidOptionError(
      absl::StrCat("the decimal mark ", Quoted(word), " is unknown; use auto, point or comma"));
}

}  // namespace schurvec
