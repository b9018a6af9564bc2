#include "client/cli/files/embedding_file.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/client.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/read_lists.h"

namespace schurvec::cli {
namespace {

absl::StatusOr<NameList> ReadRowNames(const std::string& path, size_t rows,
                                      const ListOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(NamesFile file, ReadNames(path, options));
  if (file.names.size() == rows) return std::move(file.names);
  if (file.names.size() - file.possible_header == rows) return file.WithoutHeader();
  return InvalidFileError(absl::StrCat(Printable(path), ": there are ",
                                       CountOf(file.names.size(), "name"), " for ",
                                       CountOf(rows, "vector")));
}

}  // namespace

absl::StatusOr<EmbeddingFile> EmbeddingFile::Read(const std::string& path,
                                                  const std::string& names_path,
                                                  const ListOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(VectorsFile vectors, ReadVectors(path));
  return Name(path, std::move(vectors), names_path, options);
}

absl::StatusOr<EmbeddingFile> EmbeddingFile::Name(const std::string& path, VectorsFile vectors,
                                                  const std::string& names_path,
                                                  const ListOptions& options) {
  if (!names_path.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(vectors.names, ReadRowNames(names_path, vectors.rows(), options));
  }
  if (vectors.names.empty()) {
    return InvalidOptionError(absl::StrCat(
        Printable(path), " does not name its rows; give the --terminals that it was made with"));
  }
  return EmbeddingFile(path, std::move(vectors));
}

EmbeddingFile::EmbeddingFile(std::string path, VectorsFile vectors)
    : path_(std::move(path)), vectors_(std::move(vectors)) {
  row_of_.reserve(vectors_.rows());
  for (size_t row = 0; row < vectors_.rows(); ++row) row_of_.try_emplace(vectors_.names[row], row);
}

absl::StatusOr<std::vector<size_t>> EmbeddingFile::RowsOf(const NameList& names) const {
  constexpr size_t kMostExamples = 5;
  std::vector<size_t> rows;
  std::vector<std::string> examples;
  for (size_t i = 0; i < names.size(); ++i) {
    if (const auto found = row_of_.find(names[i]); found != row_of_.end()) {
      rows.push_back(found->second);
    } else if (examples.size() < kMostExamples) {
      examples.push_back(Quoted(names[i]));
    }
  }
  const size_t missing = names.size() - rows.size();
  if (missing == 0) return rows;
  if (missing > examples.size()) examples.emplace_back("...");
  return WithReason(
      absl::InvalidArgumentError(absl::StrCat(
          Printable(path_), " has no vector for ", CountOf(missing, "name"), ": ",
          absl::StrJoin(examples, ", "),
          "; vertices beyond the terminals need the embedding's id, with --server or --data-dir")),
      reason::kUnknownVertices);
}

absl::StatusOr<std::vector<float>> EmbeddingFile::ValuesOf(const NameList& names) const {
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<size_t> rows, RowsOf(names));
  std::vector<float> values;
  values.reserve(rows.size() * vectors_.dimension);
  for (const size_t row : rows) {
    values.insert(values.end(), vectors_.Row(row).begin(), vectors_.Row(row).end());
  }
  return values;
}

std::function<absl::Status(const v1::Rows&)> CollectRowsIn(VectorsFile& vectors) {
  return [&vectors](const v1::Rows& rows) {
    const std::vector<float> values = client::ValuesOf(rows);
    vectors.dimension = rows.dimension();
    vectors.values.resize(vectors.values.size() + values.size());
    std::ranges::copy_backward(values, vectors.values.end());
    for (const std::string& name : rows.names()) vectors.names.Add(name);
    return absl::OkStatus();
  };
}

}  // namespace schurvec::cli
