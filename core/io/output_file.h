#ifndef SCHURVEC_CORE_IO_OUTPUT_FILE_H_
#define SCHURVEC_CORE_IO_OUTPUT_FILE_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace schurvec {

// Whether what is written to `path` is shown on a terminal, which would obey escape codes in it.
bool IsTerminal(const std::string& path);

// A file that appears whole or not at all. Until Commit() it has no name, so that even a killed
// process leaves nothing behind and any older file is unharmed. Where the file system cannot do
// that, it has a hidden name, which the destructor removes.
//
// "-" is standard output. That, a pipe and a device are written to directly. A .parquet file
// takes CSV: a header, and rows of a name and its vector, or of two names and a number.
class OutputFile {
 public:
  // A path that cannot be written is INVALID_ARGUMENT.
  static absl::StatusOr<OutputFile> Open(const std::string& path);

  OutputFile(OutputFile&&) noexcept;
  OutputFile& operator=(OutputFile&&) noexcept;
  ~OutputFile();

  // Buffered, so that small pieces are cheap.
  absl::Status Write(absl::string_view bytes);

  // Empties the buffer, which brings a full disk to light before anything is replaced.
  absl::Status Flush();

  // Puts the file in place. Nothing may be called after this.
  absl::Status Commit();

 private:
  struct State;

  explicit OutputFile(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_OUTPUT_FILE_H_
