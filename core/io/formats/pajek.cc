// "*Vertices n" with a line for any of them, and then sections of edges, arcs, lists or a matrix.

#include <algorithm>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"
#include "core/io/formats/labels.h"

namespace schurvec {
namespace {

class PajekParser {
 public:
  PajekParser(const Origin& origin, GraphOutput& graph) : origin_(origin), graph_(graph) {}

  absl::Status ParseLine(absl::string_view line) {
    Words words(line);
    if (words.done() || words.rest()[0] == '%' || words.rest()[0] == '#') return absl::OkStatus();
    if (words.rest()[0] == '*') return BeginSection(words);
    switch (section_) {
      case Section::kNone:
        return InvalidFileError("expected \"*Vertices\" and their number");
      case Section::kVertices:
        return ParseVertex(words);
      case Section::kEdges:
        return ParseEdge(words);
      case Section::kLists:
        return ParseList(words);
      case Section::kMatrix:
        return ParseMatrixRow(words);
      case Section::kOther:
        break;
    }
    return absl::OkStatus();
  }

  absl::Status Finish() {
    if (!count_) return InvalidFileError("the file has no \"*Vertices\" line");
    if (section_ == Section::kVertices) {
      SCHURVEC_RETURN_IF_ERROR(CheckDeclaredCount(*count_, labels_.size(), "vertices"));
    }
    SCHURVEC_RETURN_IF_ERROR(EndSection());
    if (!labelled_) return graph_.AddNumberedVertices(1, *count_);
    for (const std::string& label : labels_) SCHURVEC_RETURN_IF_ERROR(graph_.AddVertex(label));
    return absl::OkStatus();
  }

 private:
  enum class Section : uint8_t { kNone, kVertices, kEdges, kLists, kMatrix, kOther };

  absl::Status BeginSection(Words words) {
    const std::string name = absl::AsciiStrToLower(words.Next().substr(1));
    if (name == "vertices" && section_ == Section::kOther) return absl::OkStatus();
    SCHURVEC_RETURN_IF_ERROR(EndSection());
    if (IsAmong(name, "network vertices") && count_) {
      return InvalidFileError("a second network starts here; keep one in each file");
    }
    if (name == "network") {
      section_ = Section::kNone;
    } else if (name == "vertices") {
      section_ = Section::kVertices;
      count_ = ParseCount(words.Next());
      first_side_ = ParseCount(words.Next()).value_or(0);
      if (!count_ || *count_ > UINT32_MAX || first_side_ > *count_) {
        return InvalidFileError("expected the number of vertices, which is below 2^32");
      }
    } else if (IsAmong(name, "partition vector permutation cluster hierarchy")) {
      section_ = Section::kOther;
    } else if (!count_) {
      return InvalidFileError("expected \"*Vertices\" and their number");
    } else if (IsAmong(name, "edges arcs")) {
      section_ = Section::kEdges;
      graph_.DeclareArcs(name == "arcs");
    } else if (IsAmong(name, "edgeslist arcslist")) {
      section_ = Section::kLists;
      graph_.DeclareArcs(name == "arcslist");
    } else if (name == "matrix") {
      section_ = Section::kMatrix;
      graph_.DeclareArcs(std::nullopt);
      cells_ = 0;
    } else {
      return InvalidFileError(absl::StrCat("Pajek has no section ", Quoted(name)));
    }
    return absl::OkStatus();
  }

  absl::Status EndSection() {
    if (section_ == Section::kVertices)
      labelled_ = LabelsNameEveryVertex(labels_, *count_, origin_);
    if (section_ != Section::kMatrix) return absl::OkStatus();
    return CheckDeclaredCount(MatrixRows() * MatrixColumns(), cells_, "matrix entries");
  }

  absl::Status ParseVertex(Words words) {
    SCHURVEC_ASSIGN_OR_RETURN(const int64_t vertex, ParseVertexNumber(words.Next(), *count_));
    if (!label_places_.emplace(vertex, labels_.size()).second) {
      return InvalidFileError(absl::StrCat("vertex ", vertex, " is listed twice"));
    }
    const absl::string_view label = words.NextUnquoted();
    labels_.emplace_back(label);
    return label.empty() ? absl::OkStatus() : CheckVertexName(label);
  }

  absl::Status ParseEdge(Words words) {
    SCHURVEC_ASSIGN_OR_RETURN(const int64_t source, ParseVertexNumber(words.Next(), *count_));
    SCHURVEC_ASSIGN_OR_RETURN(const int64_t target, ParseVertexNumber(words.Next(), *count_));
    const absl::string_view word = words.Next();
    const bool drawing_option = !words.done() && absl::ascii_isalpha(word[0]) && !ParseNumber(word);
    std::optional<double> weight;
    if (!word.empty() && !drawing_option && !graph_.options().unweighted) {
      SCHURVEC_ASSIGN_OR_RETURN(weight, ParseWeightWord(word));
    }
    return Add(source, target, weight);
  }

  absl::Status ParseList(Words words) {
    SCHURVEC_ASSIGN_OR_RETURN(const int64_t source, ParseVertexNumber(words.Next(), *count_));
    while (!words.done()) {
      SCHURVEC_ASSIGN_OR_RETURN(const int64_t target, ParseVertexNumber(words.Next(), *count_));
      SCHURVEC_RETURN_IF_ERROR(Add(source, target, std::nullopt));
    }
    return absl::OkStatus();
  }

  // The matrix of a two-mode network has a row for each vertex of the first side.
  uint64_t MatrixRows() const { return first_side_ > 0 ? first_side_ : *count_; }
  uint64_t MatrixColumns() const { return *count_ - first_side_; }

  absl::Status ParseMatrixRow(Words words) {
    for (; !words.done(); ++cells_) {
      if (cells_ == MatrixRows() * MatrixColumns())
        return InvalidFileError("the matrix has too many entries");
      SCHURVEC_ASSIGN_OR_RETURN(const double value, ParseWeightWord(words.Next()));
      if (value == 0) continue;
      SCHURVEC_RETURN_IF_ERROR(Add(static_cast<int64_t>(1 + cells_ / MatrixColumns()),
                                   static_cast<int64_t>(1 + first_side_ + cells_ % MatrixColumns()),
                                   value));
    }
    return absl::OkStatus();
  }

  absl::Status Add(int64_t source, int64_t target, std::optional<double> weight) {
    if (!labelled_) return graph_.AddEdge(source, target, weight);
    return graph_.AddEdge<absl::string_view>(labels_[label_places_[source]],
                                             labels_[label_places_[target]], weight);
  }

  const Origin& origin_;
  GraphOutput& graph_;
  Section section_ = Section::kNone;
  std::optional<uint64_t> count_;
  uint64_t first_side_ = 0;
  uint64_t cells_ = 0;
  std::vector<std::string> labels_;
  absl::flat_hash_map<int64_t, size_t> label_places_;
  bool labelled_ = false;
};

bool AnnouncesPajek(const TextReader& text) {
  const absl::string_view start = AfterComments(text.head());
  return absl::StartsWithIgnoreCase(start, "*vertices") ||
         absl::StartsWithIgnoreCase(start, "*network");
}

}  // namespace

absl::Status ReadPajek(TextReader& text, GraphOutput& graph) {
  PajekParser parser(text.origin(), graph);
  SCHURVEC_RETURN_IF_ERROR(
      text.ForEachLine([&](absl::string_view line) { return parser.ParseLine(line); }));
  return text.origin().AtLine(text.last_line(), parser.Finish());
}

Format PajekFormat() {
  return {.id = GraphFormat::kPajek,
          .words = "pajek net",
          .announced_by = AnnouncesPajek,
          .read_text = ReadPajek};
}

}  // namespace schurvec
