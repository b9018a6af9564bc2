#ifndef SCHURVEC_CLIENT_CLI_FILES_SCORE_TABLE_H_
#define SCHURVEC_CLIENT_CLI_FILES_SCORE_TABLE_H_

#include <cstddef>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "core/io/output_file.h"

namespace schurvec::cli {

inline constexpr char kScoreTableHelp[] =
    "A table, as .tsv, .csv or .parquet (default: standard output)";

// A table of a vertex, another, and their similarity. It appears whole or not at all.
class ScoreTable {
 public:
  // `other` names the second column.
  static absl::StatusOr<ScoreTable> Open(const std::string& path, absl::string_view other);

  absl::Status Write(absl::string_view vertex, absl::string_view other, float similarity);
  absl::Status Commit() { return file_.Commit(); }

  size_t rows() const { return rows_; }

 private:
  ScoreTable(OutputFile file, char separator) : file_(std::move(file)), separator_(separator) {}

  OutputFile file_;
  char separator_;
  std::string line_;
  size_t rows_ = 0;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_SCORE_TABLE_H_
