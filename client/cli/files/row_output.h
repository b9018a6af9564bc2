#ifndef SCHURVEC_CLIENT_CLI_FILES_ROW_OUTPUT_H_
#define SCHURVEC_CLIENT_CLI_FILES_ROW_OUTPUT_H_

#include <cstdint>
#include <string>

#include "client/cli/display/console.h"
#include "core/io/write_vectors.h"
#include "schurvec/v1/resources.pb.h"

namespace schurvec::cli {

// The help of an --output flag that takes vectors.
inline constexpr char kVectorsOutputHelp[] =
    ".npy, .npz, .csv, .tsv, .parquet, .txt, .emb, or - for text";

// Gives the rows of a stream to a writer.
class RowOutput {
 public:
  RowOutput(VectorWriter& writer, Console& console) : writer_(writer), console_(console) {}

  absl::Status Begin(int64_t rows, int32_t dimension);
  absl::Status Write(const v1::Rows& rows);

  int64_t rows_written() const { return written_; }

 private:
  VectorWriter& writer_;
  Console& console_;
  int64_t expected_ = 0;
  int64_t written_ = 0;
};

// "Wrote 3 vectors of dimension 128 to vectors.npy"
std::string WroteVectors(uint64_t rows, uint64_t dimension, const std::string& path);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_ROW_OUTPUT_H_
