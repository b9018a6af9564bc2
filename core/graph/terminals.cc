#include "core/graph/terminals.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/live_names.h"
#include "core/graph/sides.h"

namespace schurvec {
namespace {

// The quoted names of the vertices that someone who typed `name` may have meant.
std::vector<std::string> NearMatches(const LiveNames& names, absl::string_view name) {
  std::vector<std::string> matches;
  for (const absl::string_view prefix : {kSourcePrefix, kTargetPrefix}) {
    const std::string other = absl::StartsWith(name, prefix)
                                  ? std::string(name.substr(prefix.size()))
                                  : absl::StrCat(prefix, name);
    if (names.Find(other)) matches.push_back(Quoted(other));
  }
  if (!matches.empty()) return matches;
  const std::optional<VertexId> v = names.base().FindSimilar(name);
  if (v && !names.IsErased(*v)) return {Quoted(names.Name(*v))};
  return {};
}

}  // namespace

absl::StatusOr<std::vector<VertexId>> FindVertices(const VertexNames& names, const NameList& wanted,
                                                   absl::string_view role) {
  return FindVertices(ViewOf(names), wanted, role);
}

absl::StatusOr<std::vector<VertexId>> FindVertices(const LiveNames& names, const NameList& wanted,
                                                   absl::string_view role) {
  constexpr size_t kMostExamples = 5;
  std::vector<VertexId> vertices;
  vertices.reserve(wanted.size());
  std::vector<std::string> examples;
  for (size_t i = 0; i < wanted.size(); ++i) {
    if (const std::optional<VertexId> v = names.Find(wanted[i])) {
      vertices.push_back(*v);
    } else if (examples.size() < kMostExamples) {
      examples.push_back(Quoted(wanted[i]));
      if (const std::vector<std::string> matches = NearMatches(names, wanted[i]);
          !matches.empty()) {
        absl::StrAppend(&examples.back(), " (did you mean ", absl::StrJoin(matches, " or "), "?)");
      }
    }
  }
  const size_t unknown = wanted.size() - vertices.size();
  if (unknown == 0) return vertices;
  return WithReason(absl::InvalidArgumentError(absl::StrCat(
                        FormatCount(unknown), " of ", CountOf(wanted.size(), role),
                        unknown == 1 ? " is" : " are", " not in the graph: ",
                        absl::StrJoin(examples, ", "), unknown > examples.size() ? ", ..." : "")),
                    reason::kUnknownVertices);
}

NameList WithoutUnknown(const LiveNames& names, const NameList& wanted) {
  NameList known;
  for (size_t i = 0; i < wanted.size(); ++i) {
    if (names.Find(wanted[i])) known.Add(wanted[i]);
  }
  return known.empty() ? wanted : known;
}

TerminalSet::TerminalSet(std::vector<VertexId> vertices) : vertices_(std::move(vertices)) {
  if (!std::ranges::is_sorted(vertices_)) std::ranges::sort(vertices_);
  vertices_.erase(std::unique(vertices_.begin(), vertices_.end()), vertices_.end());
}

size_t TerminalSet::IndexOf(VertexId terminal) const {
  return static_cast<size_t>(std::ranges::lower_bound(vertices_, terminal) - vertices_.begin());
}

}  // namespace schurvec
