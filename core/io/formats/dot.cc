// Graphviz's language, by recursive descent:
//
//   graph      [strict] (graph | digraph) [name] group
//   group      { statement... }
//   statement  (graph | node | edge) attributes  |  name = name  |  ends (-- ends)... attributes
//   ends       name[:port], ...  |  [subgraph [name]] group
//
// "--" joins each vertex on its left to each on its right.

#include <algorithm>
#include <iterator>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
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
bool SkipDotHeading(DotTokens& tokens) {
  if (!tokens.Advance().ok() || (tokens.Is("strict") && !tokens.Advance().ok())) return false;
  if (!(tokens.Is("graph") || tokens.Is("digraph")) || !tokens.Advance().ok()) return false;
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
    if (!SkipDotHeading(tokens_)) return Expected("\"graph {\" or \"digraph {\"");
    SCHURVEC_RETURN_IF_ERROR(ParseGroup({}).status());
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
  using Names = std::vector<std::string>;

  // What a group inherits.
  struct Scope {
    size_t depth = 0;
    std::optional<double> weight;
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

  // Returns its vertices, unless it is the whole graph.
  absl::StatusOr<Names> ParseGroup(Scope scope) {
    if (++scope.depth > kMaxNesting)
      return Error(absl::StrCat("groups are nested deeper than the limit of ", kMaxNesting));
    absl::flat_hash_set<std::string> members;
    SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
    while (!tokens_.Is("}")) {
      if (tokens_.kind() == DotTokens::Kind::kEnd) return Expected("the closing brace");
      SCHURVEC_ASSIGN_OR_RETURN(const Names names, ParseStatement(scope));
      if (scope.depth > 1) members.insert(names.begin(), names.end());
    }
    SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
    Names sorted(members.begin(), members.end());
    std::ranges::sort(sorted);
    return sorted;
  }

  // Returns the vertices that it mentions.
  absl::StatusOr<Names> ParseStatement(Scope& scope) {
    if (tokens_.Is(";") || tokens_.Is("graph") || tokens_.Is("node") || tokens_.Is("edge")) {
      const bool of_edges = tokens_.Is("edge");
      SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
      SCHURVEC_RETURN_IF_ERROR(ParseAttributes(of_edges ? &scope.weight : nullptr));
      return Names();
    }
    const uint64_t line = tokens_.line();
    std::vector<Names> chain;
    SCHURVEC_ASSIGN_OR_RETURN(chain.emplace_back(), ParseEnds(scope));
    if (tokens_.Is("=")) {
      SCHURVEC_RETURN_IF_ERROR(TakeNextName().status());
      return Names();
    }
    while (tokens_.Is("--")) {
      SCHURVEC_RETURN_IF_ERROR(CheckLength(chain.size()));
      SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
      SCHURVEC_ASSIGN_OR_RETURN(chain.emplace_back(), ParseEnds(scope));
    }
    std::optional<double> weight = scope.weight;
    SCHURVEC_RETURN_IF_ERROR(ParseAttributes(chain.size() > 1 ? &weight : nullptr));
    for (size_t i = 1; i < chain.size(); ++i)
      SCHURVEC_RETURN_IF_ERROR(origin_.AtLine(line, Join(chain[i - 1], chain[i], weight)));

    Names names;
    for (Names& ends : chain) std::ranges::move(ends, std::back_inserter(names));
    if (chain.size() == 1 || std::ranges::any_of(chain, &Names::empty)) {
      for (const std::string& name : names)
        SCHURVEC_RETURN_IF_ERROR(origin_.AtLine(line, graph_.AddVertex(name)));
    }
    return names;
  }

  absl::StatusOr<Names> ParseEnds(const Scope& scope) {
    if (tokens_.Is("subgraph")) {
      SCHURVEC_RETURN_IF_ERROR(tokens_.Advance());
      if (!tokens_.Is("{")) SCHURVEC_RETURN_IF_ERROR(TakeName().status());
      if (!tokens_.Is("{")) return Expected("the subgraph's brace");
    }
    if (tokens_.Is("{")) return ParseGroup(scope);
    Names names;
    SCHURVEC_ASSIGN_OR_RETURN(names.emplace_back(), TakeName());
    while (tokens_.Is(":") || tokens_.Is(",")) {
      SCHURVEC_RETURN_IF_ERROR(CheckLength(names.size()));
      const bool port = tokens_.Is(":");
      SCHURVEC_ASSIGN_OR_RETURN(std::string name, TakeNextName());
      if (!port) names.push_back(std::move(name));
    }
    return names;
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
      if (weight == nullptr || value.empty() || graph_.options().unweighted ||
          !absl::EqualsIgnoreCase(key, weight_name_))
        continue;
      const absl::StatusOr<double> number = ParseWeightWord(value);
      SCHURVEC_RETURN_IF_ERROR(origin_.AtLine(line, number.status()));
      *weight = *number;
      has_weights_ = true;
    }
    return absl::OkStatus();
  }

  absl::Status Join(const Names& sources, const Names& targets, std::optional<double> weight) {
    const uint64_t edges = sources.size() * targets.size();
    implied_edges_ += edges - std::min<uint64_t>(edges, sources.size() + targets.size());
    if (implied_edges_ > kMaxImpliedEdges) {
      return InvalidFileError(absl::StrCat("joining whole groups makes more than the limit of ",
                                           CountOf(kMaxImpliedEdges, "edge")));
    }
    for (const std::string& source : sources) {
      for (const std::string& target : targets)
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
  uint64_t implied_edges_ = 0;
};

bool AnnouncesDot(const TextReader& text) {
  TextCursor cursor = TextCursor::OverHead(text);
  DotTokens tokens(cursor);
  return SkipDotHeading(tokens);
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
