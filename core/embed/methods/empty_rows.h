#ifndef SCHURVEC_CORE_EMBED_METHODS_EMPTY_ROWS_H_
#define SCHURVEC_CORE_EMBED_METHODS_EMPTY_ROWS_H_

#include <algorithm>
#include <span>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/embed/embed.h"

namespace schurvec {

// A row is *empty* if it is zero, or so short that its direction is only rounding noise: below this
// share of the root mean square length.
inline constexpr double kEmptyRowShare = 1e-3;

// Of vectors end to end, as a lookup gives them.
inline size_t CountZeroRows(std::span<const float> rows, size_t dimension) {
  size_t count = 0;
  for (size_t first = 0; first < rows.size(); first += dimension) {
    count +=
        std::ranges::all_of(rows.subspan(first, dimension), [](float value) { return value == 0; })
            ? 1
            : 0;
  }
  return count;
}

inline std::string WarningOfZeroRows(size_t count, size_t of) {
  return absl::StrCat(
      FormatCount(count), " of ", CountOf(of, "vector"), count == 1 ? " is" : " are",
      " zero: the vertex has no edges, or, unlike in an index, no path to a terminal");
}

// Counts the zero rows of `embedding`, and adds a warning that counts all the empty ones.
void WarnOfEmptyRows(const EmbedInput& input, Embedding& embedding);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_EMPTY_ROWS_H_
