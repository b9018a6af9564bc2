#include "core/embed/methods/empty_rows.h"

#include <numeric>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/embed/methods/methods.h"
#include "core/embed/methods/rows.h"

namespace schurvec {

void WarnOfEmptyRows(const EmbedInput& input, Embedding& embedding) {
  std::vector<double> squares(embedding.row_count());
  for (size_t row = 0; row < squares.size(); ++row)
    squares[row] = SquaredLength(embedding.Row(row));
  const double noise = kEmptyRowShare * kEmptyRowShare *
                       std::reduce(squares.begin(), squares.end()) /
                       static_cast<double>(squares.size());
  size_t empty = 0;
  size_t without_edges = 0;
  for (size_t row = 0; row < squares.size(); ++row) {
    if (squares[row] > noise) continue;
    ++empty;
    if (squares[row] == 0) ++embedding.zero_rows;
    if (OriginalDegree(input, input.terminals.vertices()[row]) == 0) ++without_edges;
  }
  if (empty == 0) return;

  std::string warning =
      absl::StrCat(FormatCount(empty), " of ", CountOf(squares.size(), "terminal"),
                   empty == 1 ? " has" : " have", " a zero vector",
                   empty > embedding.zero_rows ? " or only rounding noise" : "");
  if (without_edges > 0) {
    absl::StrAppend(&warning, "; ", FormatCount(without_edges), " without edges");
  }
  if (empty > without_edges) {
    absl::StrAppend(&warning, "; ", FormatCount(empty - without_edges), " ",
                    SpecOf(input.pipeline.embed.method).empty_row_cause,
                    ". With --method pooled, every terminal that has an edge gets a vector");
  }
  embedding.warnings.push_back(warning);
}

}  // namespace schurvec
