#ifndef SCHURVEC_CLIENT_CLI_FILES_SCORE_TABLE_H_
#define SCHURVEC_CLIENT_CLI_FILES_SCORE_TABLE_H_

#include <cstddef>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "core/base/text.h"
#include "core/io/output_file.h"
#include "core/io/tables/cells.h"

namespace schurvec::cli {

inline constexpr char kScoreTableHelp[] =
    "A table, as .tsv, .csv or .parquet (default: standard output)";

// A table of a vertex, another, and their similarity. It appears whole or not at all.
class ScoreTable {
 public:
  // The arguments name the further columns. The last, of text, is left out if it has no name.
  static absl::StatusOr<ScoreTable> Open(const std::string& path, absl::string_view other,
                                         absl::string_view score = "similarity",
                                         absl::string_view remark = "");

  absl::Status Write(absl::string_view vertex, absl::string_view other, float score,
                     absl::string_view remark = "");
  absl::Status Commit() { return file_.Commit(); }

  size_t rows() const { return rows_; }

 private:
  ScoreTable(OutputFile file, char separator, bool has_remarks, bool is_shown)
      : file_(std::move(file)),
        separator_(separator),
        has_remarks_(has_remarks),
        is_shown_(is_shown) {}

  void AddText(absl::string_view text) {
    AppendCell(line_, is_shown_ ? Printable(text) : text, separator_);
  }

  OutputFile file_;
  char separator_;
  bool has_remarks_;
  bool is_shown_;  // On a terminal, which would obey escape codes.
  std::string line_;
  size_t rows_ = 0;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_SCORE_TABLE_H_
