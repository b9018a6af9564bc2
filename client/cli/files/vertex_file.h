#ifndef SCHURVEC_CLIENT_CLI_FILES_VERTEX_FILE_H_
#define SCHURVEC_CLIENT_CLI_FILES_VERTEX_FILE_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "client/cli/display/console.h"
#include "core/io/read_lists.h"
#include "core/io/write_vectors.h"
#include "schurvec/v1/resources.pb.h"

namespace schurvec::cli {

// The vertices in a file such as --terminals names.
class VertexFile {
 public:
  static absl::StatusOr<VertexFile> Read(const std::string& path, const ListOptions& options);

  // Refuses names that `writer` would refuse only after all the work.
  absl::Status CheckWritable(const VectorWriter& writer) const;

  // Calls `use` with the names. A first line such as "name" may be a header or a vertex, so if
  // `use` fails with UNKNOWN_VERTICES, it is called again without that line.
  absl::Status Use(Console& console, absl::FunctionRef<absl::Status(const NameList&)> use) const;

 private:
  VertexFile(std::string path, NamesFile file) : path_(std::move(path)), file_(std::move(file)) {}

  std::string path_;
  NamesFile file_;
};

// Whether a call failed for a name that the graph, or a file of vectors, does not have.
bool HasUnknownVertices(const absl::Status& status);

v1::Vertices VerticesNamed(const NameList& names);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_VERTEX_FILE_H_
