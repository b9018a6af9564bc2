#ifndef SCHURVEC_CORE_IO_VECTORS_VECTOR_ENCODER_H_
#define SCHURVEC_CORE_IO_VECTORS_VECTOR_ENCODER_H_

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/io/output_file.h"

namespace schurvec {

// One format of VectorWriter, which has checked the names and counts before they come here.
class VectorEncoder {
 public:
  VectorEncoder() = default;
  VectorEncoder(const VectorEncoder&) = delete;
  VectorEncoder& operator=(const VectorEncoder&) = delete;
  virtual ~VectorEncoder() = default;

  // What rules `name` out, to follow "the name ... ", or nothing if the format can hold it.
  virtual absl::string_view ObjectionTo(absl::string_view name) const = 0;

  virtual absl::Status Begin(size_t rows, size_t dimension) = 0;
  virtual absl::Status WriteRow(absl::string_view name, std::span<const float> values) = 0;
  virtual absl::Status Commit() = 0;

  std::string frame_id;  // For the formats that can hold it. Empty if it is not known.
};

// A space for word2vec text, a comma for CSV or a tab for TSV.
std::unique_ptr<VectorEncoder> NewTextEncoder(OutputFile file, char separator);

// `file` turns its CSV into Parquet.
std::unique_ptr<VectorEncoder> NewParquetEncoder(OutputFile file);
// Each vector is written as a list, "[1,2]": in a CSV for PostgreSQL's COPY, or else in JSON Lines.
std::unique_ptr<VectorEncoder> NewListEncoder(OutputFile file, bool is_csv);
std::unique_ptr<VectorEncoder> NewNpyEncoder(OutputFile file, std::optional<OutputFile> names);
absl::StatusOr<std::unique_ptr<VectorEncoder>> NewNpzEncoder(
    OutputFile file, std::map<std::string, std::string> more_arrays = {});

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_VECTORS_VECTOR_ENCODER_H_
