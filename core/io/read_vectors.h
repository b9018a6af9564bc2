#ifndef SCHURVEC_CORE_IO_READ_VECTORS_H_
#define SCHURVEC_CORE_IO_READ_VECTORS_H_

#include <cstddef>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "core/base/array.h"
#include "core/graph/name_list.h"
#include "core/io/read_options.h"

namespace schurvec {

struct VectorsFile {
  NameList names;  // One for each row, or none if neither the file nor one beside it has any.
  size_t dimension = 0;
  Array<float> values;  // Row after row, all finite.

  std::string frame_id = {};  // If the file records which frame they are in.

  size_t rows() const { return dimension == 0 ? 0 : values.size() / dimension; }
  std::span<const float> Row(size_t row) const { return {&values[row * dimension], dimension}; }
};

// Reads whatever VectorWriter writes, and the tables of docs/formats.md, telling the format from
// the content. Takes a path as ReadEdges() does, and refuses a file without vectors.
absl::StatusOr<VectorsFile> ReadVectors(const std::string& path);
absl::StatusOr<VectorsFile> ReadVectors(const std::string& path, const ListOptions& options);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_READ_VECTORS_H_
