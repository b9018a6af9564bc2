// A sparse matrix as scipy.sparse.save_npz() stores it, or as the arrays "adj_data", "adj_indices"
// and so on of many data sets for graph neural networks.

#include <string>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/npy.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"

namespace schurvec {
namespace {

class SparseMatrixReader {
 public:
  SparseMatrixReader(const Archive& npz, GraphOutput& graph) : npz_(npz), graph_(graph) {
    for (const char* prefix : {"adj_", "adj_matrix."}) {
      if (HasArray(npz, absl::StrCat(prefix, "shape"))) prefix_ = prefix;
    }
  }

  absl::Status Read() {
    if (!HasArray(npz_, prefix_ + "shape")) {
      return Error("holds no sparse matrix; write one with scipy.sparse.save_npz");
    }
    SCHURVEC_ASSIGN_OR_RETURN(const NpyArray shape, Integers("shape"));
    if (shape.size() != 2 || shape.Integer(0) < 0 || shape.Integer(1) < 0)
      return Error("the shape is not that of a matrix");
    size_ = shape.Integer(0);
    columns_ = shape.Integer(1);
    if (!graph_.options().bipartite) SCHURVEC_RETURN_IF_ERROR(Placed(CheckSquare(size_, columns_)));
    SCHURVEC_ASSIGN_OR_RETURN(data_, ReadArray(npz_, prefix_ + "data"));
    if (data_.holds_text()) return Error("the entries of the matrix are not numbers");

    if (HasArray(npz_, prefix_ + "indptr")) {
      SCHURVEC_RETURN_IF_ERROR(ReadCompressed());
    } else {
      SCHURVEC_RETURN_IF_ERROR(HasArray(npz_, prefix_ + "offsets") ? ReadDiagonals()
                                                                   : ReadCoordinates());
    }
    return Placed(graph_.AddAxes(0, size_, columns_));
  }

 private:
  absl::Status Error(absl::string_view message) const { return npz_.origin().Error(message); }
  absl::Status Mismatch() const { return Error("the arrays of the matrix do not fit one another"); }
  absl::Status Placed(const absl::Status& status) const {
    return status.ok() ? status : At(npz_.origin().name, status);
  }

  absl::StatusOr<NpyArray> Integers(absl::string_view name) const {
    SCHURVEC_ASSIGN_OR_RETURN(NpyArray array, ReadArray(npz_, absl::StrCat(prefix_, name)));
    if (!array.holds_integers())
      return Error(absl::StrCat("the array ", Quoted(name), " does not hold integers"));
    return array;
  }

  absl::Status Add(int64_t row, int64_t column, size_t entry) {
    if (by_columns_) std::swap(row, column);
    absl::Status status = row < 0 || row >= size_ || column < 0 || column >= columns_
                              ? InvalidFileError("it lies outside the matrix")
                              : graph_.AddEntry(row, column, data_.Number(entry));
    return status.ok() ? status : Placed(At(absl::StrCat("entry ", entry), status));
  }

  // CSR, CSC, which is its transpose, and BSR, whose entries are blocks.
  absl::Status ReadCompressed() {
    SCHURVEC_ASSIGN_OR_RETURN(const NpyArray starts, Integers("indptr"));
    SCHURVEC_ASSIGN_OR_RETURN(const NpyArray indices, Integers("indices"));
    if (graph_.options().bipartite && HasArray(npz_, "format")) {
      SCHURVEC_ASSIGN_OR_RETURN(const NpyArray format, ReadArray(npz_, "format"));
      by_columns_ = format.size() == 1 && format.Text(0) == "csc";
    }
    const bool blocks = data_.shape().size() == 3 && data_.size() > 0;
    const size_t height = blocks ? data_.shape()[1] : 1;
    const size_t width = blocks ? data_.shape()[2] : 1;
    if (data_.size() == 0 && indices.size() == 0) return absl::OkStatus();
    if (data_.size() / height / width != indices.size() ||
        starts.size() != (by_columns_ ? columns_ : size_) / height + 1 || starts.Integer(0) != 0 ||
        (blocks && data_.column_major())) {
      return Mismatch();
    }
    for (size_t row = 0; row + 1 < starts.size(); ++row) {
      const auto begin = static_cast<size_t>(starts.Integer(row));
      const auto end = static_cast<size_t>(starts.Integer(row + 1));
      if (end < begin || end > indices.size()) return Mismatch();
      for (size_t entry = begin * height * width; entry < end * height * width; ++entry) {
        if (blocks && data_.Number(entry) == 0) continue;
        const auto column = static_cast<uint64_t>(indices.Integer(entry / (height * width)));
        SCHURVEC_RETURN_IF_ERROR(Add(static_cast<int64_t>(row * height + entry / width % height),
                                     static_cast<int64_t>(column * width + entry % width), entry));
      }
    }
    return absl::OkStatus();
  }

  absl::Status ReadCoordinates() {
    SCHURVEC_ASSIGN_OR_RETURN(const NpyArray rows, Integers("row"));
    SCHURVEC_ASSIGN_OR_RETURN(const NpyArray columns, Integers("col"));
    if (rows.size() != data_.size() || columns.size() != data_.size()) return Mismatch();
    for (size_t i = 0; i < data_.size(); ++i) {
      SCHURVEC_RETURN_IF_ERROR(Add(rows.Integer(i), columns.Integer(i), i));
    }
    return absl::OkStatus();
  }

  // Each diagonal has a value for every column, even where it runs outside the matrix.
  absl::Status ReadDiagonals() {
    SCHURVEC_ASSIGN_OR_RETURN(const NpyArray offsets, Integers("offsets"));
    if (data_.shape().size() != 2 || data_.shape()[0] != offsets.size()) return Mismatch();
    const auto columns = static_cast<int64_t>(std::min<uint64_t>(data_.shape()[1], columns_));
    for (size_t diagonal = 0; diagonal < offsets.size(); ++diagonal) {
      for (int64_t column = 0; column < columns; ++column) {
        const size_t entry = data_.IndexOf(diagonal, column);
        int64_t row = 0;
        if (__builtin_sub_overflow(column, offsets.Integer(diagonal), &row) || row < 0 ||
            row >= size_ || data_.Number(entry) == 0) {
          continue;
        }
        SCHURVEC_RETURN_IF_ERROR(Add(row, column, entry));
      }
    }
    return absl::OkStatus();
  }

  const Archive& npz_;
  GraphOutput& graph_;
  std::string prefix_;
  int64_t size_ = 0;  // The number of rows.
  int64_t columns_ = 0;
  bool by_columns_ = false;
  NpyArray data_;
};

}  // namespace

absl::Status ReadNpz(const Archive& npz, GraphOutput& graph) {
  return SparseMatrixReader(npz, graph).Read();
}

Format NpzFormat() {
  return {.id = GraphFormat::kNpz,
          .words = "npz scipy",
          .options = "bipartite",
          .has_members = HoldsOnlyArrays,
          .read_archive = ReadNpz};
}

}  // namespace schurvec
