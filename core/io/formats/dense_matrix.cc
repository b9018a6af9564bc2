// A table with a row and a column for each vertex. Either, both or neither may have names; without
// any, the vertices count from 0. Zero and an empty cell are no edge.

#include <algorithm>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/formats/format.h"
#include "core/io/tables/matrix_layout.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

// The entries wait until the end, as the names of the rows may have to name the columns.
class DenseMatrixReader {
 public:
  DenseMatrixReader(const TableSample& sample, GraphOutput& graph)
      : graph_(graph),
        two_sided_(graph.options().bipartite),
        layout_(FindMatrixLayout(sample, graph.options())),
        mark_(graph.options().decimal_mark),
        columns_(layout_.column_names),
        column_set_(columns_.begin(), columns_.end()) {
    const SampleRows rows = SampleRows(sample.rows).subspan(layout_.first_row);
    if (mark_ == DecimalMark::kAuto) mark_ = MarkShownIn(rows, layout_.first_column, SIZE_MAX);
    if (mark_ == DecimalMark::kAuto && sample.dialect.separator != ';') mark_ = DecimalMark::kPoint;
  }

  size_t first_row() const { return layout_.first_row; }

  absl::Status AddRow(const RowScanner& row) {
    const size_t width = layout_.first_column + layout_.columns;
    if (row.cell_count() < width || row.fields().size() > width) {
      return InvalidFileError(absl::StrCat("the row has ", CountOf(row.cell_count(), "field"),
                                           ", but the matrix needs ", width,
                                           row.cell_count() < width ? "; is it truncated?" : ""));
    }
    const size_t index = rows_.size();
    SCHURVEC_ASSIGN_OR_RETURN(std::string name, NameOfRow(row));
    const auto diagonal = [&](size_t column) {
      return !two_sided_ && (columns_.empty() ? column == index : columns_[column] == name);
    };
    for (size_t column = 0; column < layout_.columns; ++column) {
      const absl::string_view cell = row.Field(layout_.first_column + column);
      if (cell.empty() || cell == "0") continue;
      const std::optional<double> value = ParseWeight(cell, MarkOf(cell));
      if (!value && !diagonal(column)) {  // People write "-" or "NA" there.
        return InvalidFileError(absl::StrCat(
            Quoted(cell), " in column ", layout_.first_column + column + 1, " is not a number"));
      }
      if (value && *value != 0) entries_.push_back({index, column, *value});
    }
    rows_.push_back({std::move(name), row.line()});
    return absl::OkStatus();
  }

  absl::Status Finish(const TextReader& text) {
    const Origin& origin = text.origin();
    if (!two_sided_ && rows_.size() < layout_.columns) {
      return origin.Error(
          text.last_line(),
          absl::StrCat("the matrix has ", CountOf(layout_.columns, "column"), " but ends after ",
                       CountOf(rows_.size(), "row"), "; if it is not truncated, give --bipartite"));
    }
    if (column_set_.size() < columns_.size())
      return origin.Error("two columns of the matrix have one name");
    const bool named = !columns_.empty();
    const std::string totals = named ? DoubtTotals(columns_.back()) : "";
    origin.Warn(totals.empty() && !rows_.empty() ? DoubtTotals(rows_.back().name) : totals);
    const auto column_name = [&](size_t i) {
      if (named) return columns_[i];
      return two_sided_ ? absl::StrCat(i) : rows_[i].name;
    };
    for (const auto& [row, column, value] : entries_) {
      SCHURVEC_RETURN_IF_ERROR(origin.AtLine(
          rows_[row].line,
          graph_.AddEdge<absl::string_view>(rows_[row].name, column_name(column), value)));
    }
    for (const auto& [name, line] : rows_)
      SCHURVEC_RETURN_IF_ERROR(origin.AtLine(line, graph_.AddVertex(name)));
    for (size_t i = 0; i < layout_.columns; ++i)
      SCHURVEC_RETURN_IF_ERROR(origin.AtLine(1, graph_.AddTargetVertex(column_name(i))));
    return absl::OkStatus();
  }

 private:
  struct Row {
    std::string name;
    uint64_t line;
  };

  struct Entry {
    size_t row;
    size_t column;
    double value;
  };

  DecimalMark MarkOf(absl::string_view cell) const {
    if (mark_ != DecimalMark::kAuto) return mark_;
    return absl::StrContains(cell, ',') ? DecimalMark::kComma : DecimalMark::kPoint;
  }

  absl::StatusOr<std::string> NameOfRow(const RowScanner& row) const {
    constexpr const char* kAdvice =
        "; if the rows and the columns are two kinds of thing, give --bipartite";
    if (!two_sided_ && rows_.size() == layout_.columns) {
      return InvalidFileError(absl::StrCat("the matrix has more rows than its ",
                                           CountOf(layout_.columns, "column"), kAdvice));
    }
    if (layout_.first_column == 0)
      return two_sided_ || columns_.empty() ? absl::StrCat(rows_.size()) : columns_[rows_.size()];
    if (two_sided_ || columns_.empty() || column_set_.contains(row.Field(0)))
      return std::string(row.Field(0));
    return InvalidFileError(
        absl::StrCat("no column has the name of the row ", Quoted(row.Field(0)), kAdvice));
  }

  GraphOutput& graph_;
  const bool two_sided_;
  const MatrixLayout layout_;
  DecimalMark mark_;
  const std::vector<std::string>& columns_;
  const absl::flat_hash_set<absl::string_view> column_set_;
  std::vector<Row> rows_;
  std::vector<Entry> entries_;
};

absl::Status ReadDenseMatrix(TextReader& text, GraphOutput& graph) {
  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  const TableSample sample = SampleTableInBestDialect(text, UsualSeparatorOf(text.file_name()));
  DenseMatrixReader matrix(sample, graph);
  const uint64_t first_line = sample.rows.empty() ? 1 : sample.LineOf(matrix.first_row());
  SCHURVEC_RETURN_IF_ERROR(ForEachRow(text, sample.dialect, first_line,
                                      [&](const RowScanner& row) { return matrix.AddRow(row); }));
  return matrix.Finish(text);
}

bool ResemblesDenseMatrix(const Glimpse& glimpse) {
  if (!LooksLikeMatrix(glimpse.table, glimpse.options)) return false;
  glimpse.text.origin().Note(
      "read as an adjacency matrix; if each row is an edge, give --source-column");
  return true;
}

}  // namespace

Format DenseMatrixFormat() {
  return {.words = "matrix dense adjacency-matrix",
          .options = "bipartite",
          .resembles = ResemblesDenseMatrix,
          .read_text = ReadDenseMatrix};
}

}  // namespace schurvec
