#include "core/io/tables/neighbor_cells.h"

#include <map>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"

namespace schurvec {

std::vector<absl::string_view> NeighborsIn(absl::string_view cell) {
  return absl::StrSplit(cell, absl::ByAnyChar(" ,;"), absl::SkipEmpty());
}

bool MayHaveNeighborsInOneCell(SampleRows rows) {
  std::set<absl::string_view> vertices;
  bool lists = false;
  for (const SampleRow& row : rows) {
    if (row.width() > 2 || absl::StrContains(row.fields[0], ' ') ||
        !vertices.insert(row.fields[0]).second)
      return false;
    lists |= row.Field(1).find_first_of(" ,;") != absl::string_view::npos;
  }
  return lists;
}

bool LikelyHasNeighborsInOneCell(SampleRows rows) {
  if (!MayHaveNeighborsInOneCell(rows)) return false;
  std::set<absl::string_view> cells;
  for (const SampleRow& row : rows) cells.insert(row.Field(1));
  std::map<absl::string_view, size_t> uses;
  std::set<size_t> lengths;
  for (const absl::string_view cell : cells) {
    const std::vector<absl::string_view> words = NeighborsIn(cell);
    lengths.insert(words.size());
    for (const absl::string_view word : words) ++uses[word];
  }
  size_t words = 0;
  size_t in_stock = 0;  // An id is taken to be, as a large stock seldom repeats in a small sample.
  for (const auto& [word, count] : uses) {
    words += count;
    if (count > 1 || absl::ascii_isdigit(word.back())) in_stock += count;
  }
  return lengths.size() >= 3 && 4 * in_stock >= 3 * words;
}

}  // namespace schurvec
