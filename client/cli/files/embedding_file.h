#ifndef SCHURVEC_CLIENT_CLI_FILES_EMBEDDING_FILE_H_
#define SCHURVEC_CLIENT_CLI_FILES_EMBEDDING_FILE_H_

#include "core/embed/named_vectors.h"
#include "core/io/read_options.h"
#include "core/io/read_vectors.h"
#include "schurvec/v1/resources.pb.h"

namespace schurvec::cli {

// The help of the flag that gives NameRows() its `names_path`.
inline constexpr char kRowNamesHelp[] = "For a .npy file: the names of its rows";

// Sees to it that each of `vectors`, which were read from `path`, has a name. `names_path` may be
// empty unless the file is a .npy without names beside it. It never renames a row.
absl::Status NameRows(const std::string& path, const std::string& names_path,
                      const ListOptions& options, VectorsFile& vectors);

// The vector of each of `names`, end to end. If any is missing, fails with UNKNOWN_VERTICES.
// Errors call the vectors `title`.
absl::StatusOr<std::vector<float>> ValuesOf(const NameList& names, const NamedVectors& vectors,
                                            const std::string& title);

inline NamedVectors ByName(const VectorsFile& file) {
  NamedVectors vectors = NamedVectors::Of(file.names, file.values, file.dimension);
  vectors.frame_id = file.frame_id;
  return vectors;
}

// A handler for a stream of rows that appends them to `vectors`.
std::function<absl::Status(const v1::Rows&)> CollectRowsIn(VectorsFile& vectors);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_EMBEDDING_FILE_H_
