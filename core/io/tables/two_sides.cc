#include "core/io/tables/two_sides.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/column_names.h"

namespace schurvec {
namespace {

// Whether two kinds may be one: "citing" and "cited", "hometeam" and "awayteam", or anything and
// its "parent".
bool MayBeOneKind(absl::string_view a, absl::string_view b) {
  constexpr absl::string_view kRelatives =
      "parent child left right related similar other next previous reference ref neighbour contact";
  if (a == b || IsAmong(a, kRelatives) || IsAmong(b, kRelatives)) return true;
  const auto start = std::ranges::mismatch(a, b).in1 - a.begin();
  const auto end = std::mismatch(a.rbegin(), a.rend(), b.rbegin(), b.rend()).first - a.rbegin();
  return a[0] != '_' && (start >= 3 || end >= 4);  // Neo4j's id spaces are exact.
}

std::optional<int64_t> IdOnBothSides(const IdSample& ids) {
  absl::flat_hash_set<int64_t> sources;
  for (const auto& [source, target, weight] : ids.edges()) sources.insert(source);
  for (const auto& [source, target, weight] : ids.edges()) {
    if (sources.contains(target)) return target;
  }
  return std::nullopt;
}

}  // namespace

bool NamesTwoKinds(const SampledTable& table) {
  if (std::max(table.columns.source, table.columns.target) >= table.names.size()) return false;
  const std::array ends = {table.names[table.columns.source], table.names[table.columns.target]};
  const std::string source = KindNamedBy(ends[0]);
  const std::string target = KindNamedBy(ends[1]);
  if (source.empty() || target.empty() || MayBeOneKind(source, target)) return false;
  return source[0] == '_' || !(FindRole(ends, ColumnRole::kSource) || FindPairedEnds(ends) ||
                               FindRole(ends, ColumnRole::kTarget));
}

// Counts of contacts are mostly 1, but ratings are not.
bool HoldsTimedRatings(const SampledTable& table) {
  if (!table.names.empty() || table.columns.target != 1 || !HoldsUnixTimes(table.data, 3))
    return false;
  size_t high = 0;
  for (const SampleRow& row : table.data) {
    const double rating = ParseNumber(row.Field(2)).value_or(-1);
    if (rating < 0 || rating > 10 || 2 * rating != std::round(2 * rating)) return false;
    if (rating >= 3) ++high;
  }
  return 2 * high > table.data.size();
}

// Both sides count from 0 or 1, but one runs well past the other, which fills its own range. Trees,
// and lists that put the lower id first, do that too. Unlike them, two numberings also have edges
// that run the other way, and loops, where a user happens to rate the film of the same number.
bool HasTwoRanges(const IdSample& ids) {
  if (!ids.has_loop()) return false;
  std::vector<IdSample::Edge> edges = ids.edges();
  const int64_t last_source = std::ranges::max(edges, {}, &IdSample::Edge::source).source;
  const int64_t last_target = std::ranges::max(edges, {}, &IdSample::Edge::target).target;
  if (last_source > last_target) {
    for (auto& [shorter, longer, weight] : edges) std::swap(shorter, longer);
  }
  const int64_t short_end = std::min(last_source, last_target);
  absl::flat_hash_set<int64_t> short_side;
  absl::flat_hash_set<int64_t> beyond;
  size_t backward = 0;
  size_t upper_half = 0;
  for (const auto& [shorter, longer, weight] : edges) {
    short_side.insert(shorter);
    if (longer > short_end) beyond.insert(longer);
    if (longer < shorter) ++backward;
    if (shorter > short_end / 2) ++upper_half;
  }
  // In a small graph, a few of the last ids may be on one side by chance.
  const bool no_gaps = std::ssize(short_side) >= short_end;
  const size_t some = edges.size() / 100;
  return static_cast<double>(std::max(last_source, last_target)) >=
             1.15 * static_cast<double>(short_end) &&
         beyond.size() >= std::max<size_t>(no_gaps ? 6 : 24, some) &&
         backward >= std::max<size_t>(3, some) && upper_half > 2 * some;
}

std::string DoubtTwoSides(const IdSample& ids, const SampledTable* table) {
  const bool suggested = table != nullptr && (NamesTwoKinds(*table) || HoldsTimedRatings(*table));
  const std::optional<int64_t> id =
      suggested || HasTwoRanges(ids) ? IdOnBothSides(ids) : std::nullopt;
  if (!id) return "";
  return absl::StrCat(
      "the sources and the targets look like two kinds of thing, such as users and "
      "items, but source ",
      *id, " and target ", *id, " are read as one vertex; give --bipartite to keep them apart");
}

}  // namespace schurvec
