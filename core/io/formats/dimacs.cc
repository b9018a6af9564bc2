// "c" comments, "p sp vertices arcs" and "a from to weight". The other DIMACS challenges write "e"
// for "a", and PACE writes nothing there.

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"

namespace schurvec {
namespace {

class DimacsParser {
 public:
  explicit DimacsParser(GraphOutput& graph) : graph_(graph) {}

  absl::Status ParseLine(absl::string_view line) {
    Words words(line);
    const absl::string_view tag = words.Next();
    if (tag == "a" || tag == "e") {
      graph_.DeclareArcs(tag == "a");
      return ParseArc(words);
    }
    if (tag.empty() || tag[0] == 'c' || tag == "n" || tag == "v") return absl::OkStatus();
    if (tag == "p") return ParseProblem(words);
    if (ParseCount(tag)) return ParseArc(Words(line));
    return InvalidFileError(
        absl::StrCat("a DIMACS line starts with c, p, a or e, not ", Quoted(tag)));
  }

  absl::Status Finish() {
    if (!vertices_) return InvalidFileError("the file ends before its \"p\" line");
    if (arcs_ % 2 == 0 && arcs_ / 2 == declared_arcs_) arcs_ /= 2;  // Each edge given both ways.
    SCHURVEC_RETURN_IF_ERROR(CheckDeclaredCount(declared_arcs_, arcs_, "arcs"));
    return graph_.AddNumberedVertices(1, *vertices_);
  }

 private:
  absl::Status ParseProblem(Words words) {
    if (vertices_) return InvalidFileError("this is a second \"p\" line");
    const absl::string_view problem = words.Next();
    needs_weights_ = problem == "sp";
    vertices_ = ParseCount(words.Next());
    const std::optional<uint64_t> arcs = ParseCount(words.Next());
    if (!vertices_ || !arcs) return InvalidFileError("expected \"p sp vertices arcs\"");
    declared_arcs_ = *arcs;
    return absl::OkStatus();
  }

  absl::Status ParseArc(Words words) {
    if (!vertices_) return InvalidFileError("an arc comes before the \"p\" line");
    SCHURVEC_ASSIGN_OR_RETURN(const int64_t source, ParseVertexNumber(words.Next(), *vertices_));
    SCHURVEC_ASSIGN_OR_RETURN(const int64_t target, ParseVertexNumber(words.Next(), *vertices_));
    std::optional<double> weight;
    if (!graph_.options().unweighted && (needs_weights_ || !words.done())) {
      SCHURVEC_ASSIGN_OR_RETURN(weight, ParseWeightWord(words.Next()));
      if (!words.done()) {
        return InvalidFileError(
            "the arc has several values, so none is clearly its weight; --unweighted ignores them");
      }
    }
    ++arcs_;
    return graph_.AddEdge(source, target, weight);
  }

  GraphOutput& graph_;
  std::optional<uint64_t> vertices_;
  bool needs_weights_ = false;
  uint64_t declared_arcs_ = 0;
  uint64_t arcs_ = 0;
};

bool HasDimacsProblemLine(const TextReader& text) {
  for (absl::string_view head = text.head(); !head.empty();) {
    Words words(TakeLine(head));
    const absl::string_view tag = words.Next();
    if (tag.empty() || tag == "c") continue;
    return tag == "p" && !ParseCount(words.Next()) && ParseCount(words.Next()) &&
           ParseCount(words.Next());
  }
  return false;
}

bool ResemblesDimacs(const Glimpse& glimpse) {
  return glimpse.IsNamed("gr dimacs") && absl::StartsWith(glimpse.text.head(), "c");
}

}  // namespace

absl::Status ReadDimacs(TextReader& text, GraphOutput& graph) {
  DimacsParser parser(graph);
  SCHURVEC_RETURN_IF_ERROR(
      text.ForEachLine([&](absl::string_view line) { return parser.ParseLine(line); }));
  return text.origin().AtLine(text.last_line(), parser.Finish());
}

Format DimacsFormat() {
  return {.id = GraphFormat::kDimacs,
          .words = "dimacs gr",
          .announced_by = HasDimacsProblemLine,
          .resembles = ResemblesDimacs,
          .read_text = ReadDimacs};
}

}  // namespace schurvec
