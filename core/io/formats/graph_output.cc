#include "core/io/formats/graph_output.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/sides.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/words.h"
#include "core/io/limits.h"
#include "core/io/tables/weights.h"

namespace schurvec {

absl::Status GraphOutput::AddAcrossSides(const absl::AlphaNum& source, const absl::AlphaNum& target,
                                         std::optional<double> weight) {
  if (source.size() == 0 || target.size() == 0) return CheckVertexName("");
  return buffer_.AddEdge(absl::StrCat(kSourcePrefix, source), absl::StrCat(kTargetPrefix, target),
                         weight);
}

absl::Status GraphOutput::AddToSide(absl::string_view prefix, absl::string_view name) {
  return Then(options_.bipartite && !name.empty() ? buffer_.AddVertex(absl::StrCat(prefix, name))
                                                  : buffer_.AddVertex(name));
}

absl::Status GraphOutput::AddVertex(absl::string_view name) {
  return AddToSide(kSourcePrefix, name);
}

absl::Status GraphOutput::AddTargetVertex(absl::string_view name) {
  return AddToSide(kTargetPrefix, name);
}

absl::Status GraphOutput::AddAxes(int64_t first, uint64_t rows, uint64_t columns) {
  if (!options_.bipartite) columns = 0;
  const uint64_t count = std::max({rows, columns, rows + columns});  // The sum may wrap.
  if (count > kMaxUnnamedVertices + 2 * entries_) {
    return InvalidFileError(absl::StrCat("the header declares ", FormatCount(count),
                                         " vertices for ", CountOf(entries_, "entry", "entries"),
                                         ", past the limit of ", FormatCount(kMaxUnnamedVertices),
                                         " vertices without edges"));
  }
  for (int64_t id = first; std::cmp_less(id - first, rows); ++id) {
    if (!options_.bipartite) buffer_.AddVertex(id);
    SCHURVEC_RETURN_IF_ERROR(options_.bipartite ? AddVertex(absl::StrCat(id))
                                                : Then(absl::OkStatus()));
  }
  for (int64_t id = first; std::cmp_less(id - first, columns); ++id)
    SCHURVEC_RETURN_IF_ERROR(AddTargetVertex(absl::StrCat(id)));
  return absl::OkStatus();
}

absl::StatusOr<int64_t> ParseVertexNumber(absl::string_view word, uint64_t count) {
  const uint64_t number = ParseCount(word).value_or(0);
  if (number >= 1 && number <= count && number <= INT64_MAX) return static_cast<int64_t>(number);
  if (word.empty()) return InvalidFileError("the line ends where a vertex should be");
  return InvalidFileError(absl::StrCat("vertex ", Quoted(word), " is not a number from 1 to ",
                                       count, ", as the header requires"));
}

absl::StatusOr<double> ParseWeightWord(absl::string_view word) {
  if (word.empty()) return InvalidFileError("the weight is missing");
  if (const std::optional<double> weight = ParseNumber(word)) return *weight;
  const DecimalMark mark = MarkShownBy(word);
  if (mark != DecimalMark::kAuto) return *ParseWeight(word, mark);
  return InvalidFileError(absl::StrCat("weight ", Quoted(word), " is not a plain number"));
}

absl::StatusOr<int64_t> WholeVertexNumber(double number) {
  if (std::abs(number) < 0x1p53 && number == std::trunc(number))
    return static_cast<int64_t>(number);
  return InvalidFileError(absl::StrCat("vertex ", FormatNumber(number), " is not a whole number"));
}

absl::Status CheckDeclaredCount(uint64_t declared, uint64_t found, absl::string_view plural) {
  if (found == declared) return absl::OkStatus();
  return InvalidFileError(absl::StrCat("the header declares ", FormatCount(declared), " ", plural,
                                       ", but the file ", found < declared ? "ends after " : "has ",
                                       FormatCount(found),
                                       found < declared ? "; is it truncated?" : ""));
}

absl::Status CheckSquare(uint64_t rows, uint64_t columns) {
  if (rows == columns) return absl::OkStatus();
  return InvalidFileError(
      absl::StrCat("the matrix is ", rows, " by ", columns,
                   ", but the adjacency matrix of a graph is square; if its rows and columns are "
                   "two kinds of thing, give --bipartite"));
}

}  // namespace schurvec
