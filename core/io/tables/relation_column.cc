// Relations are few and are not vertices: their column repeats itself, and shares next to no value
// with the other two, which usually share some with each other.

#include "core/io/tables/relation_column.h"

#include <algorithm>
#include <array>

#include "absl/strings/match.h"
#include "core/io/tables/column_profile.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

bool StandsAloof(const ColumnProfile& relation, const ColumnProfile& a, const ColumnProfile& b) {
  return relation.numbers == 0 &&
         10 * std::max(relation.SharedWith(a), relation.SharedWith(b)) <= relation.distinct();
}

// In "7 jazz 3" the last number is a weight, but in "7 cites 912" it is another id. WordNet's
// relations start with "_" and Freebase's with "/".
bool RelatesNumbers(const ColumnProfile& head, const ColumnProfile& relation,
                    const ColumnProfile& tail) {
  if (!head.whole || !tail.whole) return false;
  const bool marked = std::ranges::all_of(relation.values, [](absl::string_view name) {
    return absl::StartsWith(name, "_") || absl::StartsWith(name, "/");
  });
  return (marked && tail.greatest > 10) ||
         (head.HasIdsLike(tail) &&
          relation.distinct() < std::min(head.distinct(), tail.distinct()));
}

}  // namespace

std::optional<size_t> FindRelationColumn(SampleRows data, size_t first) {
  const size_t width = UsualWidth(data);
  if (data.size() < 2 || width < first + 3) return std::nullopt;
  const auto has_numbers = [&](size_t i) { return IsNumeric(data[0].Field(first + i)); };
  if (has_numbers(2) && (has_numbers(1) || !has_numbers(0)) && IsNumericColumn(data, first + 2))
    return std::nullopt;  // Weighted edges.
  const std::array<ColumnProfile, 3> columns = {
      ColumnProfile(data, first), ColumnProfile(data, first + 1), ColumnProfile(data, first + 2)};
  const auto& [head, middle, tail] = columns;
  if (2 * tail.numbers > data.size()) {
    const bool triples = middle.numbers == 0 && RelatesNumbers(head, middle, tail);
    return triples ? std::optional(first + 1) : std::nullopt;
  }
  for (const size_t place : {1, 2, 0}) {
    const ColumnProfile& a = columns[(place + 1) % 3];
    const ColumnProfile& b = columns[(place + 2) % 3];
    // Words after two names may also be weights that went wrong, or names that lack their quotes.
    const bool repeats = columns[place].distinct() < data.size();
    if ((repeats || place == 1) && a.SharedWith(b) > 0 && StandsAloof(columns[place], a, b)) {
      return first + place;
    }
  }
  return std::nullopt;
}

bool MayRelateTwoKinds(SampleRows data, size_t first) {
  const size_t width = UsualWidth(data);
  if (width < first + 3 || width > first + 4 || IsNumericColumn(data, first + 2)) return false;
  const ColumnProfile head(data, first);
  const ColumnProfile middle(data, first + 1);
  const ColumnProfile tail(data, first + 2);
  const bool few = 2 * middle.distinct() <= data.size() ||
                   (data.size() >= 20 && middle.distinct() < head.distinct());
  return few && middle.distinct() < tail.distinct() && 2 * tail.numbers <= data.size() &&
         std::ranges::none_of(tail.values, IsDate) && StandsAloof(middle, head, tail);
}

}  // namespace schurvec
