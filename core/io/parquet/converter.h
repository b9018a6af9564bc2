#ifndef SCHURVEC_CORE_IO_PARQUET_CONVERTER_H_
#define SCHURVEC_CORE_IO_PARQUET_CONVERTER_H_

#include <sys/types.h>

#include <memory>
#include <span>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/input.h"

namespace schurvec {

// Whether `path` is a Parquet file, or a folder of them as Spark writes it.
bool IsParquet(const std::string& path);

// A table whose lines are reported as the rows that they were, from 0.
absl::StatusOr<Input> OpenParquetAsCsv(const std::string& path);

// Turns Parquet into CSV with a header, or back, so that every reader and writer of tables can do
// Parquet too. Debian has no Arrow, so this is the Python package, run by the `python3` on the
// PATH. Without that, the error says what to install. The destructor ends an unfinished process.
class ParquetConverter : public ByteSource {
 public:
  // ReadSome() then gives the CSV.
  static absl::StatusOr<std::unique_ptr<ParquetConverter>> Reading(const std::string& path);

  // Write() then takes the CSV, and the Parquet goes to `descriptor`. `name` is for messages.
  static absl::StatusOr<std::unique_ptr<ParquetConverter>> Writing(std::string name,
                                                                   int descriptor);

  explicit ParquetConverter(std::string name) : name_(std::move(name)) {}
  ~ParquetConverter() override;

  absl::StatusOr<size_t> ReadSome(std::span<char> buffer) override;
  absl::Status Write(absl::string_view bytes);

  // Ends the CSV and waits for the outcome.
  absl::Status Finish();

 private:
  // Runs the package's `job` and waits until that has all it needs. Its standard input is the
  // other end of `socket_`, and so is its output, unless `output` is a descriptor.
  absl::Status Start(const char* job, const std::string& path, int output);

  std::string name_;
  pid_t process_ = -1;
  int socket_ = -1;
  int complaints_ = -1;  // A file with its standard error.
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_PARQUET_CONVERTER_H_
