// "vertices edges [flags [constraints]]", and then a line of neighbours for each vertex in turn.
// The three digits of the flags say whether there are vertex sizes, vertex weights and edge
// weights.

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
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

}  // namespace

absl::Status ReadMetis(TextReader& text, GraphOutput& graph) {
  MetisParser parser(graph);
  SCHURVEC_RETURN_IF_ERROR(
      text.ForEachLine([&](absl::string_view line) { return parser.ParseLine(line); }));
  return text.origin().AtLine(text.last_line(), parser.Finish());
}

}  // namespace schurvec
