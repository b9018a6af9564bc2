// Graphviz's language, by recursive descent:
//
//   graph      [strict] (graph | digraph) [name] group
//   group      { statement... }
//   statement  (graph | node | edge) attributes  |  name = name  |  ends (-- ends)... attributes
//   ends       name[:port], ...  |  [subgraph [name]] group
//
// "--" joins each vertex on its left to each on its right.

#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/formats/dot_tokens.h"
#include "core/io/formats/format.h"
#include "core/io/limits.h"
#include "core/io/tables/doubts.h"

namespace schurvec {
namespace {

// Moves to the brace that opens the graph, if the text starts as one does.
bool SkipDotHeading(DotTokens& tokens, bool& is_digraph) {
  if (!tokens.Advance().ok() || (tokens.Is("strict") && !tokens.Advance().ok())) return false;
  is_digraph = tokens.Is("digraph");
  if (!(tokens.Is("graph") || is_digraph) || !tokens.Advance().ok()) return false;
  return (tokens.kind() != DotTokens::Kind::kName || tokens.Advance().ok()) && tokens.Is("{");
}

class DotParser {
 public:
  DotParser(TextReader& text, GraphOutput& graph)
      : origin_(text.origin()),
        cursor_(text),
        tokens_(cursor_),
        graph_(graph),
        weight_name_(graph.options().weight_column.empty() ? "weight"
                                                           : graph.options().weight_column) {}

  absl::Status Read() {
    bool is_digraph = false;
    if (!SkipDotHeading(tokens_, is_digraph)) return Expected("\"graph {\" or \"digraph {\"");
    graph_.DeclareArcs(is_digraph);
    Group root;
    SCHURVEC_RETURN_IF_ERROR(ParseGroup(root));
    if (tokens_.kind() != DotTokens::Kind::kEnd)
      return Error("more follows the graph; keep one in each file");
    if (has_weights_) {
      origin_.Note(absl::StrCat("reading weights from the attribute ", Quoted(weight_name_),
                                " (--unweighted ignores them)"));
      origin_.Warn(DoubtDistances(weight_name_));
    } else if (!graph_.options().weight_column.empty()) {
      return origin_.Error(absl::StrCat("--weight-column ", Quoted(weight_name_),
                                        " is not an attribute of the edges"));
    }
    return absl::OkStatus();
  }

 private:
  using Names = std::vector<absl::string_view>;

  // The graph or a subgraph. One that is opened again by its name goes on where it was. Its
  // vertices are only listed once an edge needs them, so that nesting costs nothing.
  struct Group {
    size_t depth = 1;
    std::optional<double> weight;
    bool sets_weight = false;                      // Otherwise it has its parent's.
    std::vector<std::pair<size_t, size_t>> spans;  // Of `mentions_`.
    std::map<std::string, std::shared_ptr<Group>> named;
  };

  // One side of a "--".
  struct Ends {
    std::vector<std::string> names;
    std::shared_ptr<Group> group;
  };

  absl::Status Error(absl::string_view message) const {
    return cursor_.status().ok() ? origin_.Error(tokens_.line(), message) : cursor_.status();
  }

  absl::Status Expected(absl::string_view what) const {
    if (tokens_.kind() == DotTokens::Kind::kEnd)
      return Error(absl::StrCat("the file ends before ", what, "; is it truncated?"));
    return Error(absl::StrCat("expected ", what, ", not ", Quoted(tokens_.text())));
  }

  absl::Status CheckLength(size_t links) const {
    if (links <= kMaxChainLinks) return absl::OkStatus();
    return Error(absl::StrCat("the statement is longer than the limit of ",
                              CountOf(kMaxChainLinks, "link")));
  }

  absl::StatusOr<std::string> TakeName() {
    if (tokens_.kind() != DotTokens::Kind::kName) return Expected("a name");
    std::string name = tokens_.text();
    SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
    return name;
  }

  // The name after the symbol that is the token.
  absl::StatusOr<std::string> TakeNextName() {
    SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
    return TakeName();
  }

  absl::Status ParseGroup(Group& group) {
    if (group.depth > kMaxNesting)
      return Error(absl::StrCat("groups are nested deeper than the limit of ", kMaxNesting));
    const size_t first = mentions_.size();
    SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
    while (!tokens_.Is("}")) {
      if (tokens_.kind() == DotTokens::Kind::kEnd) return Expected("the closing brace");
      SCHURVEC_RETURN_IF_ERROR(ParseStatement(group));
    }
    if (mentions_.size() > first) group.spans.emplace_back(first, mentions_.size());
    return tokens_.Advance();
  }

  absl::Status ParseStatement(Group& group) {
    if (tokens_.Is(";") || tokens_.Is("graph") || tokens_.Is("node") || tokens_.Is("edge")) {
      const bool of_edges = tokens_.Is("edge");
      SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
      const uint64_t before = weights_set_;
      SCHURVEC_RETURN_IF_ERROR(ParseAttributes(of_edges ? &group.weight : nullptr));
      group.sets_weight |= weights_set_ > before;
      return absl::OkStatus();
    }
    const uint64_t line = tokens_.line();
    std::vector<Ends> chain;
    SCHURVEC_ASSIGN_OR_RETURN(chain.emplace_back(), ParseEnds(group));
    if (tokens_.Is("=")) return TakeNextName().status();
    while (tokens_.Is("--")) {
      SCHURVEC_RETURN_IF_ERROR(CheckLength(chain.size()));
      SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
      SCHURVEC_ASSIGN_OR_RETURN(chain.emplace_back(), ParseEnds(group));
    }
    std::optional<double> weight = group.weight;
    SCHURVEC_RETURN_IF_ERROR(ParseAttributes(chain.size() > 1 ? &weight : nullptr));
    for (size_t i = 1; i < chain.size(); ++i)
      SCHURVEC_RETURN_IF_ERROR(origin_.AtLine(line, Join(chain[i - 1], chain[i], weight)));

    const bool may_lack_edges =
        chain.size() == 1 || std::ranges::any_of(chain, [](const Ends& ends) {
          return ends.group && ends.group->spans.empty();
        });
    for (const Ends& ends : chain) {
      for (const std::string& name : ends.names) {
        if (group.depth > 1) mentions_.Add(name);
        if (may_lack_edges) SCHURVEC_RETURN_IF_ERROR(origin_.AtLine(line, graph_.AddVertex(name)));
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Ends> ParseEnds(Group& parent) {
    Ends ends;
    std::string name;
    if (tokens_.Is("subgraph")) {
      SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
      if (!tokens_.Is("{")) {
        SCHURVEC_ASSIGN_OR_RETURN(name, TakeName());
      }
      if (!tokens_.Is("{")) return Expected("the subgraph's brace");
    }
    if (tokens_.Is("{")) {
      std::shared_ptr<Group>& group = name.empty() ? ends.group : parent.named[name];
      if (!group) group = std::make_shared<Group>(Group{.depth = parent.depth + 1});
      if (!group->sets_weight) group->weight = parent.weight;
      ends.group = group;
      SCHURVEC_RETURN_IF_ERROR(ParseGroup(*ends.group));
      return ends;
    }
    SCHURVEC_ASSIGN_OR_RETURN(ends.names.emplace_back(), TakeName());
    while (tokens_.Is(":") || tokens_.Is(",")) {
      SCHURVEC_RETURN_IF_ERROR(CheckLength(ends.names.size()));
      const bool port = tokens_.Is(":");
      SCHURVEC_ASSIGN_OR_RETURN(name, TakeNextName());
      if (!port) ends.names.push_back(std::move(name));
    }
    return ends;
  }

  // Any number of lists such as [a=1, b=2]. Sets `weight`, unless that is null.
  absl::Status ParseAttributes(std::optional<double>* weight) {
    for (bool open = false; open || tokens_.Is("[");) {
      if (tokens_.Is(open ? "]" : "[") || tokens_.Is(",") || tokens_.Is(";")) {
        open = !tokens_.Is("]");
        SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
        continue;
      }
      const uint64_t line = tokens_.line();
      SCHURVEC_ASSIGN_OR_RETURN(const std::string key, TakeName());
      if (!tokens_.Is("=")) continue;
      SCHURVEC_ASSIGN_OR_RETURN(const std::string value, TakeNextName());
      if (weight == nullptr || graph_.options().unweighted ||
          !absl::EqualsIgnoreCase(key, weight_name_))
        continue;
      ++weights_set_;
      weight->reset();
      if (value.empty()) continue;  // Graphviz writes that for its own default.
      const absl::StatusOr<double> number = ParseWeightWord(value);
      SCHURVEC_RETURN_IF_ERROR(origin_.AtLine(line, number.status()));
      *weight = *number;
      has_weights_ = true;
    }
    return absl::OkStatus();
  }

  Names NamesOf(const Ends& ends) {
    Names names(ends.names.begin(), ends.names.end());
    if (!ends.group) return names;
    for (const auto& [first, last] : ends.group->spans) {
      for (size_t i = first; i < last; ++i) names.push_back(mentions_[i]);
    }
    listed_ += names.size();
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
  }

  absl::Status Join(const Ends& left, const Ends& right, std::optional<double> weight) {
    const Names sources = NamesOf(left);
    const Names targets = NamesOf(right);
    const uint64_t edges = sources.size() * targets.size();
    implied_edges_ += edges - std::min<uint64_t>(edges, sources.size() + targets.size());
    if (listed_ > kMaxChainLinks + 2 * mentions_.size()) {  // One in a chain is listed twice.
      return InvalidFileError(
          absl::StrCat("joining the same groups again and again repeats more than the limit of ",
                       CountOf(kMaxChainLinks, "vertex", "vertices")));
    }
    if (implied_edges_ > kMaxImpliedEdges) {
      return InvalidFileError(absl::StrCat("joining whole groups makes more than the limit of ",
                                           CountOf(kMaxImpliedEdges, "edge")));
    }
    for (const absl::string_view source : sources) {
      for (const absl::string_view target : targets)
        SCHURVEC_RETURN_IF_ERROR(graph_.AddEdge<absl::string_view>(source, target, weight));
    }
    return absl::OkStatus();
  }

  const Origin& origin_;
  TextCursor cursor_;
  DotTokens tokens_;
  GraphOutput& graph_;
  const std::string weight_name_;
  bool has_weights_ = false;
  uint64_t weights_set_ = 0;
  NameList mentions_;  // Each vertex, each time that a subgraph has it.
  uint64_t listed_ = 0;
  uint64_t implied_edges_ = 0;
};

bool AnnouncesDot(const TextReader& text) {
  TextCursor cursor = TextCursor::OverHead(text);
  DotTokens tokens(cursor);
  bool is_digraph = false;
  return SkipDotHeading(tokens, is_digraph);
}

}  // namespace

Format DotFormat() {
  return {
      .words = "dot gv graphviz",
      .options = "weight-column",
      .announced_by = AnnouncesDot,
      .resembles = [](const Glimpse& glimpse) { return glimpse.IsNamedAndNotNumbers("dot gv"); },
      .read_text = [](TextReader& text,
                      GraphOutput& graph) { return DotParser(text, graph).Read(); }};
}

}  // namespace schurvec
