#ifndef SCHURVEC_CLIENT_CLI_FILES_VERTEX_FILE_H_
#define SCHURVEC_CLIENT_CLI_FILES_VERTEX_FILE_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "client/cli/display/console.h"
#include "client/cli/flags/flags.h"
#include "core/io/read_lists.h"
#include "core/io/write_vectors.h"
#include "schurvec/v1/resources.pb.h"

namespace schurvec::cli {

// The vertices in a file such as --terminals names.
class VertexFile {
 public:
  static absl::StatusOr<VertexFile> Read(const std::string& path, const ListOptions& options,
                                         bool skips_unknown = false);

  const std::string& path() const { return path_; }
  bool skips_unknown() const { return skips_unknown_; }

  // Refuses names that `writer` would refuse only after all the work.
  absl::Status CheckWritable(const VectorWriter& writer) const;

  // Calls `use` with the names. A first line such as "name" may be a header or a vertex, so if
  // `use` fails with UNKNOWN_VERTICES, it is called again without that line.
  absl::Status Use(Console& console, absl::FunctionRef<absl::Status(const NameList&)> use) const;
  // The same, for a request.
  absl::Status Ask(Console& console, absl::FunctionRef<absl::Status(v1::Vertices)> ask) const;

  // For a reply that has so many rows.
  void WarnOfSkipped(int64_t rows, Console& console) const;

 private:
  VertexFile(std::string path, NamesFile file, bool skips_unknown)
      : path_(std::move(path)), file_(std::move(file)), skips_unknown_(skips_unknown) {}

  std::string path_;
  NamesFile file_;
  bool skips_unknown_;
};

inline void DeclareSkipUnknown(const Flags& flags, bool& target) {
  flags.Switch("--skip-unknown", target, "Skip and count listed names that are not in the graph");
}

// Every name of a file that may be empty, and whose first line does no harm if it is a header.
absl::StatusOr<NameList> ReadNamesIfAny(const std::string& path, const ListOptions& options);

// Whether a call failed for a name that the graph, or a file of vectors, does not have.
bool HasUnknownVertices(const absl::Status& status);

v1::Vertices VerticesNamed(const NameList& names);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_VERTEX_FILE_H_
