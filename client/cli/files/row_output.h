#ifndef SCHURVEC_CLIENT_CLI_FILES_ROW_OUTPUT_H_
#define SCHURVEC_CLIENT_CLI_FILES_ROW_OUTPUT_H_

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/cli/display/console.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/flags/flags.h"
#include "core/embed/methods/pooled/vectors.h"
#include "schurvec/v1/resources.pb.h"

namespace schurvec::cli {

// `--output FILE` and `--normalize`, of a command that writes vectors.
struct OutputFlags {
  void Declare(const Flags& flags, bool is_required);

  std::string path;
  bool normalize = false;
};

// Writes the rows of a stream. Without Commit(), it leaves no file.
class RowOutput {
 public:
  // `inputs` are the command's other files. If the rows will be those of a `list`, a .npy file
  // needs no file of names, though one that is there is kept right.
  static absl::StatusOr<RowOutput> Open(const OutputFlags& flags,
                                        const std::vector<std::string>& inputs,
                                        const VertexFile* list, Console& console);

  absl::Status Begin(int64_t rows, int32_t dimension, const std::string& frame_id);
  absl::Status Write(const v1::Rows& rows);
  absl::Status Commit() { return writer_.Commit(); }

  int64_t rows_written() const { return written_; }
  int64_t zero_rows() const { return zero_rows_; }

 private:
  RowOutput(VectorWriter writer, Console& console)
      : writer_(std::move(writer)), console_(console) {}

  VectorWriter writer_;
  Console& console_;
  int64_t expected_ = 0;
  int64_t written_ = 0;
  int64_t zero_rows_ = 0;
};

// "Wrote 3 vectors of dimension 128 to vectors.npy"
std::string WroteVectors(uint64_t rows, uint64_t dimension, const std::string& path);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_ROW_OUTPUT_H_
