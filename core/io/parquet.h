#ifndef SCHURVEC_CORE_IO_PARQUET_H_
#define SCHURVEC_CORE_IO_PARQUET_H_

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/input.h"

namespace schurvec {

// Whether `path` is a Parquet file, or a folder of them as Spark writes it.
bool IsParquet(const std::string& path);

// The id of the frame that a Parquet file of vectors records. Empty for any other file.
std::string FrameIdInParquet(const std::string& path);

// A table whose lines are reported as the rows that they were, from 0.
absl::StatusOr<Input> OpenParquetAsCsv(const std::string& path);

// Turns Parquet into CSV with a header, or back, so that every reader and writer of tables can do
// Parquet too.
class ParquetConverter : public ByteSource {
 public:
  virtual absl::Status Write(absl::string_view bytes) = 0;
  // Ends the CSV and waits for the outcome.
  virtual absl::Status Finish() = 0;
};

// The seam: the core does not define these two, and whatever links it does. The target
// schurvec::core has those of client/parquet.
//
// The first then gives the CSV by ReadSome(), and any warning to `origin` at its end. The second
// takes it by Write(), and the Parquet goes to `descriptor`; `name` is for messages.
absl::StatusOr<std::unique_ptr<ParquetConverter>> ConvertFromParquet(const std::string& path,
                                                                     const Origin& origin);
absl::StatusOr<std::unique_ptr<ParquetConverter>> ConvertToParquet(std::string name,
                                                                   int descriptor);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_PARQUET_H_
