#ifndef SCHURVEC_CORE_IO_WRITE_EDGES_H_
#define SCHURVEC_CORE_IO_WRITE_EDGES_H_

#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/io/output_file.h"

namespace schurvec {

// Streams `u v weight` lines to an OutputFile, with digits enough to read back exactly. A coarse
// graph gives the slack of each vertex as `u u slack`. The fields of .csv and .tsv files are
// separated by commas and tabs, below the header "source, target, weight"; those of any other file
// by spaces, without a header.
class EdgeWriter {
 public:
  // A bad path, or the extension of a format that this does not write, is INVALID_ARGUMENT.
  static absl::StatusOr<EdgeWriter> Open(const std::string& path);

  // Refuses a name that the format cannot hold, and suggests one that can.
  absl::Status Write(absl::string_view source, absl::string_view target, double weight);

  absl::Status Commit() { return file_.Commit(); }

 private:
  EdgeWriter(std::string path, OutputFile file, char separator)
      : path_(std::move(path)),
        file_(std::move(file)),
        separator_(separator),
        is_shown_(IsTerminal(path_)) {}

  std::string path_;
  OutputFile file_;
  char separator_;
  bool is_shown_;
  std::string line_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_WRITE_EDGES_H_
