// A square matrix, sparse or dense, among the variables of a MATLAB file. The data sets of DeepWalk
// and NetMF call it "network".

#include <matio.h>
#include <sys/mman.h>
#include <unistd.h>

#include <memory>
#include <string>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/shared_library.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"
#include "core/io/formats/mat_screen.h"
#include "core/io/paths.h"

namespace schurvec {
namespace {

struct Matio : SharedLibrary {
  Matio() : SharedLibrary(SCHURVEC_MATIO_FILE) {}

  // NOLINTBEGIN(readability-identifier-naming): matio fixes these names.
  SCHURVEC_IMPORT(Mat_Close);
  SCHURVEC_IMPORT(Mat_Open);
  SCHURVEC_IMPORT(Mat_VarFree);
  SCHURVEC_IMPORT(Mat_VarReadNext);
  // NOLINTEND(readability-identifier-naming)
};

using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

// matio only opens paths, so the bytes are put in a file that lives in memory.
absl::StatusOr<std::vector<Variable>> ReadVariables(absl::string_view bytes) {
  SCHURVEC_ASSIGN_OR_RETURN(const Matio* matio, SharedLibrary::Load<Matio>());
  const int descriptor = memfd_create("schurvec.mat", MFD_CLOEXEC);
  const absl::Cleanup closer = [&] { close(descriptor); };
  for (ssize_t count = 0; !bytes.empty(); bytes.remove_prefix(count)) {
    count = write(descriptor, bytes.data(), bytes.size());
    if (count <= 0)
      return absl::InternalError(absl::StrCat("cannot hold the MATLAB file: ", ErrnoText()));
  }
  const std::unique_ptr<mat_t, int (*)(mat_t*)> file(
      matio->Mat_Open(absl::StrCat("/proc/self/fd/", descriptor).c_str(), MAT_ACC_RDONLY),
      matio->Mat_Close);
  if (file == nullptr) return absl::InternalError("matio cannot open a file through /proc/self/fd");
  std::vector<Variable> variables;
  while (matvar_t* variable = matio->Mat_VarReadNext(file.get()))
    variables.emplace_back(variable, matio->Mat_VarFree);
  return variables;
}

absl::StatusOr<const matvar_t*> ChooseVariable(const std::vector<Variable>& variables,
                                               const std::string& wanted) {
  std::vector<const matvar_t*> square;
  std::string listing;
  for (const Variable& variable : variables) {
    if (variable->name == nullptr || variable->rank != 2) continue;
    if (variable->name == (wanted.empty() ? "network" : wanted)) return variable.get();
    if (variable->dims[0] == variable->dims[1] && variable->dims[0] > 1)
      square.push_back(variable.get());
    if (listing.size() < 200)
      absl::StrAppend(&listing, listing.empty() ? "" : ", ", Quoted(variable->name));
  }
  if (wanted.empty() && square.size() == 1) return square[0];
  if (listing.empty()) return InvalidFileError("holds no real matrix outside structs and cells");
  return InvalidFileError(absl::StrCat(
      wanted.empty() ? "no one square matrix stands out" : "there is no matrix " + Quoted(wanted),
      " among ", listing, "; name the graph's with --weight-column"));
}

double NumberAt(const void* values, matio_types type, size_t i) {
  const auto as = [&]<typename Number>(Number) {
    return static_cast<double>(static_cast<const Number*>(values)[i]);
  };
  switch (type) {
    case MAT_T_DOUBLE:
      return as(double{});
    case MAT_T_SINGLE:
      return as(float{});
    case MAT_T_INT64:
      return as(int64_t{});
    case MAT_T_UINT64:
      return as(uint64_t{});
    case MAT_T_INT32:
      return as(int32_t{});
    case MAT_T_UINT32:
      return as(uint32_t{});
    case MAT_T_INT16:
      return as(int16_t{});
    case MAT_T_UINT16:
      return as(uint16_t{});
    case MAT_T_INT8:
      return as(int8_t{});
    default:
      return as(uint8_t{});
  }
}

absl::Status AddSparse(const matvar_t& matrix, GraphOutput& graph) {
  const auto& sparse = *static_cast<const mat_sparse_t*>(matrix.data);
  const auto size = static_cast<int64_t>(matrix.dims[0]);
  absl::Status corrupt = InvalidFileError("the arrays of the matrix do not fit one another");
  const auto columns = static_cast<int64_t>(matrix.dims[1]);
  if (sparse.njc != columns + 1 || sparse.jc == nullptr) return corrupt;
  for (int64_t column = 0; column < columns; ++column) {
    const size_t end = sparse.jc[column + 1];
    if (end < sparse.jc[column] || end > sparse.nir || end > sparse.ndata) return corrupt;
    for (size_t i = sparse.jc[column]; i < end; ++i) {
      if (sparse.data == nullptr || sparse.ir[i] >= size) return corrupt;
      SCHURVEC_RETURN_IF_ERROR(
          graph.AddEntry(sparse.ir[i] + 1, column + 1, NumberAt(sparse.data, matrix.data_type, i)));
    }
  }
  return absl::OkStatus();
}

absl::Status AddDense(const matvar_t& matrix, GraphOutput& graph) {
  const auto size = static_cast<int64_t>(matrix.dims[0]);
  for (int64_t i = 0; i < size * static_cast<int64_t>(matrix.dims[1]); ++i) {
    const double value = NumberAt(matrix.data, matrix.data_type, i);
    if (value != 0) SCHURVEC_RETURN_IF_ERROR(graph.AddEntry(i % size + 1, i / size + 1, value));
  }
  return absl::OkStatus();
}

absl::Status AddMatrix(const matvar_t& matrix, GraphOutput& graph) {
  if (!graph.options().bipartite)
    SCHURVEC_RETURN_IF_ERROR(CheckSquare(matrix.dims[0], matrix.dims[1]));
  if (matrix.data == nullptr) return InvalidFileError("the matrix is empty");
  SCHURVEC_RETURN_IF_ERROR(matrix.class_type == MAT_C_SPARSE ? AddSparse(matrix, graph)
                                                             : AddDense(matrix, graph));
  return graph.AddAxes(1, matrix.dims[0], matrix.dims[1]);
}

bool HasMatlabMagic(absl::string_view head) {
  return absl::StartsWith(head, "MATLAB ") && absl::StrContains(head.substr(0, 20), "MAT-file");
}

}  // namespace

absl::Status ReadMat(Input& input, GraphOutput& graph) {
  const Origin& origin = input.origin();
  SCHURVEC_ASSIGN_OR_RETURN(std::string bytes, input.ReadAll());
  SCHURVEC_ASSIGN_OR_RETURN(bytes, ScreenMatFile(bytes, origin));
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<Variable> variables,
                            ReadVariables(std::exchange(bytes, {})));
  const absl::StatusOr<const matvar_t*> matrix =
      ChooseVariable(variables, graph.options().weight_column);
  if (!matrix.ok()) return At(origin.name, matrix.status());
  const std::string name = Quoted((*matrix)->name);
  if (variables.size() > 1) origin.Note(absl::StrCat("reading the matrix ", name));
  const absl::Status status = AddMatrix(**matrix, graph);
  return status.ok() ? status : At(absl::StrCat(origin.name, ": matrix ", name), status);
}

Format MatFormat() {
  return {.id = GraphFormat::kMat,
          .words = "mat matlab",
          .options = "weight-column bipartite",
          .has_magic = HasMatlabMagic,
          .read_bytes = ReadMat};
}

}  // namespace schurvec
