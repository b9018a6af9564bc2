#ifndef SCHURVEC_CLIENT_CLI_FILES_EMBEDDING_FILE_H_
#define SCHURVEC_CLIENT_CLI_FILES_EMBEDDING_FILE_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "core/io/read_options.h"
#include "core/io/read_vectors.h"
#include "schurvec/v1/resources.pb.h"

namespace schurvec::cli {

// The help of the flag that gives EmbeddingFile::Read() its `names_path`.
inline constexpr char kRowNamesHelp[] = "Names the rows of a .npy file, as it did for `embed`";

// Vectors that `schurvec embed` wrote, each with its name.
class EmbeddingFile {
 public:
  // `names_path` may be empty unless the file is a .npy without names beside it.
  static absl::StatusOr<EmbeddingFile> Read(const std::string& path, const std::string& names_path,
                                            const ListOptions& options);

  // Read(), for `vectors` that have been read from `path` already.
  static absl::StatusOr<EmbeddingFile> Name(const std::string& path, VectorsFile vectors,
                                            const std::string& names_path,
                                            const ListOptions& options);

  // Every row must have a name. Errors call the vectors `path`.
  EmbeddingFile(std::string path, VectorsFile vectors);

  const VectorsFile& vectors() const { return vectors_; }

  // The first row of each of `names`. If any is missing, fails with UNKNOWN_VERTICES.
  absl::StatusOr<std::vector<size_t>> RowsOf(const NameList& names) const;

  // The vectors of those rows, end to end.
  absl::StatusOr<std::vector<float>> ValuesOf(const NameList& names) const;

  // A terminal that was listed twice has two equal rows. These tell the later ones.
  bool IsRepeat(size_t row) const { return row_of_.at(vectors_.names[row]) != row; }
  size_t repeat_count() const { return vectors_.rows() - row_of_.size(); }

  EmbeddingFile(EmbeddingFile&&) = default;  // The index points into the names, so no copies.

 private:
  std::string path_;
  VectorsFile vectors_;
  absl::flat_hash_map<absl::string_view, size_t> row_of_;
};

// A handler for a stream of rows that appends them to `vectors`.
std::function<absl::Status(const v1::Rows&)> CollectRowsIn(VectorsFile& vectors);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_EMBEDDING_FILE_H_
