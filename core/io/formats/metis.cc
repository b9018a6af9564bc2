// "vertices edges [flags [constraints]]", and then a line of neighbours for each vertex in turn.
// The three digits of the flags say whether there are vertex sizes, vertex weights and edge
// weights.

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"

namespace schurvec {
namespace {

class MetisParser {
 public:
  explicit MetisParser(GraphOutput& graph) : graph_(graph) {}

  absl::Status ParseLine(absl::string_view line) {
    Words words(line);
    if (absl::StartsWith(words.rest(), "%") || absl::StartsWith(words.rest(), "#"))
      return absl::OkStatus();
    if (vertices_ && lines_ < *vertices_) return ParseNeighbors(words);
    if (words.done()) return absl::OkStatus();
    if (!vertices_) return ParseHeader(words);
    return InvalidFileError(
        absl::StrCat("there are more lines than the ", CountOf(*vertices_, "vertex", "vertices"),
                     " that the header declares; for a plain list give --format edgelist"));
  }

  absl::Status Finish() {
    if (!vertices_) return InvalidFileError("the file ends before its header");
    SCHURVEC_RETURN_IF_ERROR(CheckDeclaredCount(*vertices_, lines_, "vertices"));
    // A loop may be listed once or twice, and some writers count every neighbour as an edge.
    if (arcs_ != edges_ && arcs_ + loops_ != 2 * edges_ && arcs_ != 2 * edges_) {
      return InvalidFileError(absl::StrCat("the header declares ", CountOf(edges_, "edge"),
                                           ", each to be listed at both ends, but the file lists ",
                                           CountOf(arcs_, "neighbour")));
    }
    return absl::OkStatus();
  }

 private:
  absl::Status ParseHeader(Words words) {
    const absl::string_view line = words.rest();
    vertices_ = ParseCount(words.Next());
    const std::optional<uint64_t> edges = ParseCount(words.Next());
    const absl::string_view flags = words.Next();
    const std::optional<uint64_t> constraints = words.done() ? 1 : ParseCount(words.Next());
    if (!vertices_ || !edges || *edges > INT64_MAX || !constraints || !words.done() ||
        flags.size() > 3 || flags.find_first_not_of("01") != absl::string_view::npos) {
      return InvalidFileError(
          absl::StrCat("expected a METIS header, \"vertices edges [flags]\", not ", Quoted(line)));
    }
    edges_ = *edges;
    const uint64_t digits = ParseCount(flags).value_or(0);
    weighted_ = digits % 10 == 1;
    vertex_fields_ = digits / 100 + (digits / 10 % 10 == 1 ? *constraints : 0);
    return absl::OkStatus();
  }

  absl::Status ParseNeighbors(Words words) {
    const auto vertex = static_cast<int64_t>(++lines_);
    for (uint64_t i = 0; i < vertex_fields_; ++i) {
      if (words.Next().empty()) return InvalidFileError("the line lacks the weights of its vertex");
    }
    if (words.done()) return graph_.AddVertex(absl::StrCat(vertex));
    while (!words.done()) {
      SCHURVEC_ASSIGN_OR_RETURN(const int64_t neighbor,
                                ParseVertexNumber(words.Next(), *vertices_));
      std::optional<double> weight;
      if (weighted_) {
        SCHURVEC_ASSIGN_OR_RETURN(weight, ParseWeightWord(words.Next()));
      }
      SCHURVEC_RETURN_IF_ERROR(graph_.AddEdge(vertex, neighbor, weight));
      ++arcs_;
      if (neighbor == vertex) ++loops_;
    }
    return absl::OkStatus();
  }

  GraphOutput& graph_;
  std::optional<uint64_t> vertices_;
  uint64_t edges_ = 0;
  uint64_t vertex_fields_ = 0;
  bool weighted_ = false;
  uint64_t lines_ = 0;
  uint64_t arcs_ = 0;
  uint64_t loops_ = 0;
};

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
  return confirmed >= 5 || DistinctWidths(sample.rows) >= (sample.whole ? 2 : 3);
}

bool ResemblesMetis(const Glimpse& glimpse) {
  const TableSample& sample = glimpse.by_spaces;
  const Origin& origin = glimpse.text.origin();
  if (sample.rows.empty()) return false;
  if (glimpse.IsNamed("graph metis")) {
    const bool too_long = sample.rows.size() - 1 > ParseCount(sample.rows[0].fields[0]);
    if (DistinctWidths(sample.rows) > 1 || !too_long) return true;
    origin.Note("has no METIS header, so it is read as an edge list");
    return false;
  }
  if (!LooksLikeMetis(sample, glimpse.text.head())) return false;
  origin.Note("read as METIS; --format chooses otherwise");
  return true;
}

}  // namespace

absl::Status ReadMetis(TextReader& text, GraphOutput& graph) {
  MetisParser parser(graph);
  SCHURVEC_RETURN_IF_ERROR(
      text.ForEachLine([&](absl::string_view line) { return parser.ParseLine(line); }));
  return text.origin().AtLine(text.last_line(), parser.Finish());
}

Format MetisFormat() {
  return {.id = GraphFormat::kMetis,
          .words = "metis graph",
          .resembles = ResemblesMetis,
          .read_text = ReadMetis};
}

}  // namespace schurvec
