#include "core/io/tables/column_profile.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/io/bytes/words.h"
#include "core/io/tables/weights.h"

namespace schurvec {

ColumnProfile::ColumnProfile(SampleRows rows, size_t column) {
  std::vector<uint64_t> counts;
  for (const SampleRow& row : rows) {
    const absl::string_view field = row.Field(column);
    if (field.empty()) continue;
    values.insert(field);
    const std::optional<uint64_t> count = ParseCount(field);
    if (count) counts.push_back(*count);
    if (count || IsNumeric(field)) ++numbers;
  }
  whole = !rows.empty() && counts.size() == rows.size();
  if (!whole) return;
  std::ranges::sort(counts);
  least = static_cast<double>(counts.front());
  median = static_cast<double>(counts[counts.size() / 2]);
  greatest = static_cast<double>(counts.back());
}

size_t ColumnProfile::SharedWith(const ColumnProfile& other) const {
  return std::ranges::count_if(
      values, [&](absl::string_view value) { return other.values.contains(value); });
}

bool ColumnProfile::HasIdsLike(const ColumnProfile& other) const {
  const auto close = [](double a, double b) { return a <= 4 * b && b <= 4 * a; };
  return whole && other.whole && std::min(distinct(), other.distinct()) >= 5 &&
         std::min(greatest, other.greatest) > 10 && close(median, other.median) &&
         close(greatest, other.greatest);
}

size_t CountDistinctPairs(SampleRows rows, size_t first, size_t second) {
  std::set<std::pair<absl::string_view, absl::string_view>> pairs;
  for (const SampleRow& row : rows) pairs.emplace(row.Field(first), row.Field(second));
  return pairs.size();
}

}  // namespace schurvec
