// One NumPy array: an edge_index of two or three rows, a table with a row for each edge, or a
// square adjacency matrix.

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/npy.h"
#include "core/io/formats/format.h"
#include "core/io/table_columns.h"

namespace schurvec {
namespace {

constexpr size_t kMostArrayColumns = 8;  // A wider array is more likely one of vectors.

// An array with an edge in each row, or if it is `transposed`, in each column.
struct EdgeArray {
  const NpyArray& array;
  bool transposed;

  size_t edges() const { return array.shape()[transposed ? 1 : 0]; }
  size_t fields() const { return array.shape()[transposed ? 0 : 1]; }
  size_t IndexOf(size_t edge, size_t field) const {
    return transposed ? array.IndexOf(field, edge) : array.IndexOf(edge, field);
  }

  absl::StatusOr<std::string> Name(size_t edge, size_t field) const {
    if (std::optional<std::string> text = array.Text(IndexOf(edge, field))) return *std::move(text);
    if (array.holds_text()) return InvalidFileError("a name is not Unicode");
    SCHURVEC_ASSIGN_OR_RETURN(const int64_t id,
                              WholeVertexNumber(array.Number(IndexOf(edge, field))));
    return absl::StrCat(id);
  }

  absl::StatusOr<double> Weight(size_t edge, size_t field) const {
    if (!array.holds_text()) return array.Number(IndexOf(edge, field));
    return ParseWeightWord(array.Text(IndexOf(edge, field)).value_or(""));
  }

  std::vector<std::vector<std::string>> FirstRows() const {
    std::vector<std::vector<std::string>> rows(std::min<size_t>(edges(), 300));
    for (size_t edge = 0; edge < rows.size(); ++edge) {
      for (size_t field = 0; field < fields(); ++field) {
        rows[edge].push_back(
            Name(edge, field).value_or(FormatNumber(Weight(edge, field).value_or(0))));
      }
    }
    return rows;
  }

  absl::Status SendEdge(size_t edge, const EdgeColumns& columns, GraphOutput& graph) const {
    SCHURVEC_ASSIGN_OR_RETURN(const std::string source, Name(edge, columns.source));
    SCHURVEC_ASSIGN_OR_RETURN(const std::string target, Name(edge, columns.target));
    std::optional<double> weight;
    if (columns.weight) {
      SCHURVEC_ASSIGN_OR_RETURN(weight, Weight(edge, *columns.weight));
    }
    return graph.AddEdge<absl::string_view>(source, target, weight);
  }
};

absl::Status SendEdgeArray(const EdgeArray& table, const Origin& origin, GraphOutput& graph) {
  SCHURVEC_ASSIGN_OR_RETURN(
      const EdgeColumns columns,
      ChooseColumnsOfTable(origin.name, {}, table.FirstRows(), graph.options()));
  if (std::max(columns.source, columns.target) >= table.fields())
    return origin.Error("the array has too few columns for that");
  origin.Note(absl::StrCat("reading an edge from each ", table.transposed ? "column" : "row",
                           " of the array",
                           columns.weight ? ", with its weight (--unweighted ignores them)" : ""));
  for (size_t edge = 0; edge < table.edges(); ++edge) {
    const absl::Status status = table.SendEdge(edge, columns, graph);
    if (!status.ok()) return At(absl::StrCat(origin.name, ": edge ", edge), status);
  }
  return absl::OkStatus();
}

absl::Status SendMatrixArray(const NpyArray& matrix, GraphOutput& graph) {
  const size_t rows = matrix.shape()[0];
  const size_t columns = matrix.shape()[1];
  if (matrix.holds_text()) return InvalidFileError("the entries of the matrix are not numbers");
  if (!graph.options().bipartite) SCHURVEC_RETURN_IF_ERROR(CheckSquare(rows, columns));
  for (size_t row = 0; row < rows; ++row) {
    for (size_t column = 0; column < columns; ++column) {
      const double value = matrix.Number(matrix.IndexOf(row, column));
      if (value != 0)
        SCHURVEC_RETURN_IF_ERROR(
            graph.AddEntry(static_cast<int64_t>(row), static_cast<int64_t>(column), value));
    }
  }
  return graph.AddAxes(0, rows, columns);
}

// Up to three rows could also be edges, so they must be symmetric with a zero diagonal.
bool IsAdjacencyArray(const NpyArray& array) {
  const size_t size = array.shape()[0];
  if (size != array.shape()[1] || array.holds_text()) return false;
  for (size_t i = 0; size <= 3 && i < size * size; ++i) {
    const size_t mirror = i % size * size + i / size;
    if (array.Number(i) != (i == mirror ? 0 : array.Number(mirror))) return false;
  }
  return true;
}

absl::Status ReadNpy(Input& input, GraphOutput& graph) {
  const Origin& origin = input.origin();
  SCHURVEC_ASSIGN_OR_RETURN(std::string bytes, input.ReadAll());
  const absl::StatusOr<NpyArray> array = NpyArray::Parse(std::move(bytes));
  if (!array.ok()) return At(origin.name, array.status());
  if (array->size() == 0) return absl::OkStatus();

  const std::vector<uint64_t>& shape = array->shape();
  const absl::string_view asked = FormatOf(graph.options().format).name();
  const bool table =
      asked == "edge-index" || asked == "triples" || !graph.options().source_column.empty();
  if (shape.size() == 2 && (asked == "matrix" || (!table && IsAdjacencyArray(*array)))) {
    origin.Note("reading the array as an adjacency matrix");
    const absl::Status status = SendMatrixArray(*array, graph);
    return status.ok() ? status : At(origin.name, status);
  }
  if (shape.size() == 2 && std::min(shape[0], shape[1]) >= 2) {
    const bool transposed =
        shape[0] == 2 || (shape[0] == 3 && (shape[1] > 3 || asked == "edge-index"));
    if (transposed || shape[1] <= kMostArrayColumns)
      return SendEdgeArray({*array, transposed}, origin, graph);
  }
  return origin.Error(
      absl::StrCat("the array's shape is (", absl::StrJoin(shape, ", "),
                   "), but edges have (2, m) or (m, 2), and an adjacency matrix is square, unless "
                   "--format matrix --bipartite is given"));
}

}  // namespace

Format NpyFormat() {
  return {.words = "npy numpy",
          .options = "source-column target-column weight-column bipartite",
          .has_magic = [](absl::string_view head) { return absl::StartsWith(head, kNpyMagic); },
          .read_bytes = ReadNpy,
          .layouts = "edgelist triples edge-index matrix"};
}

}  // namespace schurvec
