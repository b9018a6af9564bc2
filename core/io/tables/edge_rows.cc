#include "core/io/tables/edge_rows.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/integer_rows.h"
#include "core/io/tables/lost_rows.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

class EdgeRowParser {
 public:
  EdgeRowParser(const EdgeLayout& layout, const RowScanner& row, Oddities& oddities)
      : layout_(layout),
        row_(row),
        oddities_(oddities),
        source_(row.Field(layout.columns.source)),
        target_(row.Field(layout.columns.target)) {}

  absl::Status AddTo(EdgeBuffer& edges) {
    if (row_.is_comment()) {
      JudgeComment();
      return absl::OkStatus();
    }
    const bool header_again =
        std::ranges::equal(row_.fields(), layout_.names) && !IsNumeric(source_);
    if (header_again) return absl::OkStatus();
    SCHURVEC_RETURN_IF_ERROR(CheckShape());
    JudgeNames();
    std::optional<double> weight;
    if (layout_.columns.weight) {
      SCHURVEC_ASSIGN_OR_RETURN(weight, Weight(row_.Field(*layout_.columns.weight)));
    } else if (!layout_.weight_key.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(weight, WeightInDictionary());
    }
    if (layout_.target_prefix.empty()) return edges.AddEdge(source_, target_, weight);
    return edges.AddEdge(absl::StrCat(layout_.source_prefix, source_),
                         absl::StrCat(layout_.target_prefix, target_), weight);
  }

 private:
  void Sight(Sightings& sightings, absl::string_view text = "") const {
    sightings.Add({1, row_.line(), std::string(text)});
  }

  void JudgeComment() const {
    Words words(row_.text());
    if (EdgeInComment(row_.text(), layout_)) {
      Sight(oddities_.lost_rows, row_.text());
    } else if (words.Next().size() > 1 && row_.line() >= layout_.first_line &&
               (!words.done() || absl::StrContains(row_.text(), layout_.dialect.separator))) {
      Sight(oddities_.comments);
    }
  }

  void JudgeNames() const {
    if (row_.next_line() > row_.line() + 1 &&
        (absl::StrContains(source_, '\n') || absl::StrContains(target_, '\n'))) {
      Sight(oddities_.broken_names);
    }
    for (const absl::string_view name : {source_, target_}) {
      if (absl::ascii_isdigit(name.back())) continue;
      if (IsMissingValue(name, layout_.numbered)) return Sight(oddities_.missing_values, name);
      if (layout_.numbered) return Sight(oddities_.stray_words);
    }
  }

  std::string EdgeName() const { return absl::StrCat(Printable(source_), "–", Printable(target_)); }

  absl::Status CheckShape() const {
    const size_t count = row_.fields().size();
    if (count > kMaxColumns) return TooManyColumnsError();
    if (source_.empty() || target_.empty()) {
      const size_t column = source_.empty() ? layout_.columns.source : layout_.columns.target;
      return InvalidFileError(absl::StrCat("an edge needs two vertices, but the row ",
                                           Quoted(row_.text()), " has nothing in ",
                                           DescribeColumn(layout_.names, column)));
    }
    if (count <= layout_.max_fields) return absl::OkStatus();
    return InvalidFileError(absl::StrCat(
        "the row ", Quoted(row_.text()), " has ", count, " fields, but the table has ",
        layout_.max_fields, "; quote any field that holds ",
        SeparatorName(layout_.dialect.separator),
        ", or give --unweighted to ignore the rest, or --format adjlist if rows list neighbours"));
  }

  absl::StatusOr<double> Weight(absl::string_view text) {
    if (const std::optional<uint64_t> whole = ParseCount(text)) return static_cast<double>(*whole);
    DecimalMark mark = layout_.decimal_mark;
    if (mark == DecimalMark::kAuto) {
      SCHURVEC_ASSIGN_OR_RETURN(mark, GuessMark(text));
    }
    if (const std::optional<double> weight = ParseWeight(text, mark)) return *weight;
    if (const std::optional<bool> truth = ParseTruth(text); truth && !layout_.names.empty())
      return *truth ? 1 : 0;
    if (text.empty()) {
      return InvalidFileError(absl::StrCat(
          "edge ", EdgeName(),
          " has no weight, although others have; fill it in, or give "
          "--unweighted to ignore all weights, or --format adjlist if rows list neighbours"));
    }
    const std::string subject = absl::StrCat("weight ", Quoted(text), " on edge ", EdgeName());
    if (IsNumeric(text)) {
      return InvalidFileError(absl::StrCat(subject, " does not fit the decimal ",
                                           mark == DecimalMark::kComma ? "comma" : "point",
                                           " of the other weights; see --decimal-mark"));
    }
    return InvalidFileError(absl::StrCat(
        subject, " is not a number; if ", DescribeColumn(layout_.names, *layout_.columns.weight),
        " is not the weight, give --unweighted, --weight-column or --format triples",
        layout_.dialect.separator == ' ' ? ", and put names with spaces in quotes" : ""));
  }

  absl::StatusOr<DecimalMark> GuessMark(absl::string_view text) {
    if (!absl::StrContains(text, '.') && !absl::StrContains(text, ',')) return DecimalMark::kPoint;
    DecimalMark mark = MarkShownBy(text);
    if (mark == DecimalMark::kAuto) {
      mark = absl::StrContains(text, ',') ? DecimalMark::kComma : DecimalMark::kPoint;
      if (mark == DecimalMark::kComma && layout_.dialect.separator != ';' && IsNumeric(text)) {
        return InvalidFileError(absl::StrCat("the comma in weight ", Quoted(text), " on edge ",
                                             EdgeName(),
                                             " could mark decimals or thousands; give "
                                             "--decimal-mark comma or --decimal-mark point"));
      }
    }
    Sight(mark == DecimalMark::kComma ? oddities_.decimal_commas : oddities_.decimal_points);
    return mark;
  }

  absl::StatusOr<std::optional<double>> WeightInDictionary() const {
    const std::string key = absl::StrCat("'", layout_.weight_key, "': ");
    const size_t place = row_.text().find(key);
    if (!absl::StartsWith(row_.Field(2), "{") || !absl::StrContains(row_.text(), '}')) {
      return InvalidFileError(
          absl::StrCat("edge ", EdgeName(), " lacks the {attributes} of the others"));
    }
    if (place == absl::string_view::npos) return std::nullopt;
    absl::string_view text = row_.text().substr(place + key.size());
    text = text.substr(0, text.find_first_of(",})"));
    text = text.substr(text.find('(') + 1);  // As in np.float64(0.5).
    const std::optional<double> weight =
        ParseNumber(absl::StripSuffix(absl::StripPrefix(text, "'"), "'"));
    if (weight) return weight;
    return InvalidFileError(
        absl::StrCat("weight ", Quoted(text), " on edge ", EdgeName(), " is not a number"));
  }

  const EdgeLayout& layout_;
  const RowScanner& row_;
  Oddities& oddities_;
  absl::string_view source_;
  absl::string_view target_;
};

}  // namespace

absl::Status ParseEdgeRows(const TextBlock& block, const EdgeLayout& layout, const Origin& origin,
                           EdgeBuffer& edges, Oddities& oddities) {
  if (layout.signed_weights) edges.AllowNegativeWeights();
  RowScanner row(block.text(), layout.dialect, block.first_line);
  while (true) {
    const bool digit = !row.rest().empty() && absl::ascii_isdigit(row.rest()[0]);
    if (digit && row.next_line() >= layout.first_line) TakeIntegerRows(layout, row, edges);
    if (!row.Next()) return absl::OkStatus();
    const bool below_header = row.is_comment() && row.line() > layout.header_line;
    if (row.line() < layout.first_line && !below_header) continue;
    if (absl::Status status = EdgeRowParser(layout, row, oddities).AddTo(edges); !status.ok()) {
      return origin.AtLine(row.line(), status);
    }
  }
}

}  // namespace schurvec
