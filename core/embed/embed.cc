#include "core/embed/embed.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/estimate.h"
#include "core/embed/methods.h"

namespace schurvec {
namespace {

// Makes the sum of each column's cubes positive. Unlike the largest entry, that does not jump when
// two entries of opposite sign are nearly as large as each other.
void FixSigns(Embedding& embedding) {
  const size_t rank = embedding.rank();
  std::vector<double> cubes(rank);
  for (size_t row = 0; row < embedding.row_count(); ++row) {
    const std::span<const float> values = embedding.Row(row);
    for (size_t i = 0; i < rank; ++i) cubes[i] += values[i] * values[i] * values[i];
  }
  std::vector<float> signs(rank);
  for (size_t i = 0; i < rank; ++i) signs[i] = cubes[i] < 0 ? -1 : 1;
  const auto flip = [&](Array<float>& rows, size_t width) {
    for (size_t first = 0; first < rows.size(); first += width) {
      // Adding zero turns -0 into 0.
      for (size_t i = 0; i < rank; ++i) rows[first + i] = rows[first + i] * signs[i] + 0.0F;
    }
  };
  flip(embedding.vectors, embedding.dimension);
  flip(embedding.basis, rank);
}

void WarnOfZeroRows(const EmbedInput& input, Embedding& embedding) {
  size_t without_edges = 0;
  for (size_t row = 0; row < embedding.row_count(); ++row) {
    if (std::ranges::any_of(embedding.Row(row), [](float value) { return value != 0; })) continue;
    ++embedding.zero_rows;
    if (input.graph.adjacency().NeighborCount(input.terminals.vertices()[row]) == 0)
      ++without_edges;
  }
  if (embedding.zero_rows == 0) return;

  std::string warning = absl::StrCat(FormatCount(embedding.zero_rows), " of ",
                                     CountOf(embedding.row_count(), "terminal"),
                                     embedding.zero_rows == 1 ? " has" : " have", " a zero vector");
  const size_t too_far = embedding.zero_rows - without_edges;
  if (without_edges > 0)
    absl::StrAppend(&warning, "; ", FormatCount(without_edges), " without edges");
  if (too_far > 0) {
    const MethodSpec& method = SpecOf(input.pipeline.embed.method);
    absl::StrAppend(&warning, "; ", FormatCount(too_far), " ", method.zero_row_cause);
    if (method.zero_row_advice != nullptr && 20 * too_far >= embedding.row_count()) {
      absl::StrAppend(&warning, ". ", method.zero_row_advice);
    }
  }
  embedding.warnings.push_back(warning);
}

}  // namespace

absl::StatusOr<Embedding> Embed(const EmbedInput& input, const Execution& execution,
                                LinearSystem* keep_system) {
  SCHURVEC_RETURN_IF_ERROR(CheckEmbedOptions(input.pipeline.embed));
  SCHURVEC_RETURN_IF_ERROR(execution.CheckFits(EmbedBytes(input, execution.threads()),
                                               "the embedding", AdviceToFit(input.pipeline)));
  SCHURVEC_ASSIGN_OR_RETURN(
      Embedding embedding,
      SpecOf(input.pipeline.embed.method).embed(input, execution, keep_system));
  FixSigns(embedding);
  WarnOfZeroRows(input, embedding);
  execution.Report(Stage::kFactor, 1);
  return embedding;
}

}  // namespace schurvec
