// Nested lists of keys and values: graph [ node [ id 1 label "a" ] edge [ source 1 target 2 ] ].

#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"
#include "core/io/formats/gml_tokens.h"
#include "core/io/formats/held_graph.h"
#include "core/io/limits.h"

namespace schurvec {
namespace {

class GmlParser {
 public:
  GmlParser(TextReader& text, GraphOutput& graph)
      : origin_(text.origin()), tokens_(text), graph_(graph), held_(origin_) {}

  absl::Status Read() {
    bool found = false;
    graph_.DeclareArcs(false);
    SCHURVEC_RETURN_IF_ERROR(ParseList(0, [&](const std::string& key) {
      if (key != "graph" || tokens_.kind() != Kind::kOpen) return SkipValue(0);
      if (std::exchange(found, true))
        return Error("a second graph starts here; keep one in each file");
      return ParseList(1, [&](const std::string& item) { return ParseItem(item); });
    }));
    if (!found) return Error("the file has no \"graph [\"");
    SCHURVEC_RETURN_IF_ERROR(held_.CheckEndsAreDeclared());
    if (has_names_ && !has_labels_) {  // As igraph writes them.
      origin_.Warn(
          "the vertices are named by their ids, although the nodes have a \"name\"; to use that, "
          "change the key to \"label\"");
    }
    return held_.SendTo(graph_);
  }

 private:
  using Kind = GmlTokens::Kind;

  absl::Status Error(absl::string_view message) const {
    return origin_.Error(tokens_.line(), message);
  }

  // Calls `visit` with each key of a list, when the token is the start of its value.
  absl::Status ParseList(size_t depth, absl::FunctionRef<absl::Status(const std::string&)> visit) {
    if (depth > kMaxNesting)
      return Error(absl::StrCat("lists are nested deeper than the limit of ", kMaxNesting));
    while (true) {
      SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
      if (tokens_.kind() == (depth == 0 ? Kind::kEnd : Kind::kClose)) return absl::OkStatus();
      if (tokens_.kind() == Kind::kEnd)
        return Error("the file ends inside a list; is it truncated?");
      if (tokens_.kind() != Kind::kWord) return Error("expected a key");
      const std::string key = tokens_.text().substr(0, kMaxNameBytes);
      SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
      if (tokens_.kind() == Kind::kEnd || tokens_.kind() == Kind::kClose) {
        return Error(absl::StrCat("the key ", Quoted(key), " has no value"));
      }
      SCHURVEC_RETURN_IF_ERROR(visit(key));
    }
  }

  absl::Status SkipValue(size_t depth) {
    if (tokens_.kind() != Kind::kOpen) return absl::OkStatus();
    return ParseList(depth + 1, [&](const std::string& /*key*/) { return SkipValue(depth + 1); });
  }

  absl::Status ParseItem(const std::string& key) {
    if (key == "directed") graph_.DeclareArcs(tokens_.text() == "1");
    if (tokens_.kind() == Kind::kOpen && key == "node") return ParseNode();
    if (tokens_.kind() == Kind::kOpen && key == "edge") return ParseEdge();
    return SkipValue(1);
  }

  absl::Status TakeNode(std::optional<size_t>& node) {
    SCHURVEC_ASSIGN_OR_RETURN(node, held_.Node(tokens_.text(), tokens_.line()));
    return absl::OkStatus();
  }

  absl::Status ParseNode() {
    std::optional<size_t> node;
    std::string label;
    SCHURVEC_RETURN_IF_ERROR(ParseList(2, [&](const std::string& key) {
      if (key == "id") return TakeNode(node);
      if (key == "label") label = tokens_.text();
      has_labels_ |= key == "label";
      has_names_ |= key == "name";
      return SkipValue(2);
    }));
    if (!node) return Error("the node has no id");
    if (!held_.Declare(*node, label))
      return Error(absl::StrCat("a second node has the id ", Quoted(held_.ids()[*node])));
    return label.empty() ? absl::OkStatus()
                         : origin_.AtLine(tokens_.line(), CheckVertexName(label));
  }

  absl::Status ParseEdge() {
    const uint64_t line = tokens_.line();
    std::optional<size_t> source;
    std::optional<size_t> target;
    SCHURVEC_RETURN_IF_ERROR(ParseList(2, [&](const std::string& key) {
      if (key == "source") return TakeNode(source);
      if (key == "target") return TakeNode(target);
      if (tokens_.kind() == Kind::kOpen || key == "id" || key == "key") return SkipValue(2);
      return held_.SetAttribute(key, tokens_.text(), tokens_.line());
    }));
    if (!source || !target) return Error("the edge lacks a source or a target");
    held_.AddEdge(*source, *target, line);
    return absl::OkStatus();
  }

  const Origin& origin_;
  GmlTokens tokens_;
  GraphOutput& graph_;
  HeldGraph held_;
  bool has_labels_ = false;
  bool has_names_ = false;
};

bool StartsGmlGraph(const TextReader& text) {
  absl::string_view head = text.head();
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

}  // namespace

absl::Status ReadGml(TextReader& text, GraphOutput& graph) { return GmlParser(text, graph).Read(); }

Format GmlFormat() {
  return {.id = GraphFormat::kGml,
          .words = "gml",
          .options = "weight-column",
          .announced_by = StartsGmlGraph,
          .extensions = "gml",
          .read_text = ReadGml};
}

}  // namespace schurvec
