#ifndef SCHURVEC_CLIENT_CLI_DISPLAY_CONSOLE_H_
#define SCHURVEC_CLIENT_CLI_DISPLAY_CONSOLE_H_

#include <mutex>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "client/cli/display/json.h"
#include "core/base/stopwatch.h"

namespace schurvec::cli {

// Rows of cells. Each column is padded to its widest.
using Table = std::vector<std::vector<std::string>>;
std::string FormatTable(const Table& table);

// Results go to standard output, and everything else to standard error. Thread-safe.
class Console {
 public:
  Console(bool json, bool quiet);

  bool json() const { return json_; }

  // Prints a command's outcome: `object` with --json, and otherwise `text`, which may be empty.
  absl::Status Result(const Json::Object& object, absl::string_view text = "");

  void Note(absl::string_view message);  // Not with --quiet.
  void Warn(absl::string_view message);
  void Error(absl::string_view message);

  // Draws a bar, only on a terminal, until the next line is printed. A negative `fraction` says
  // that the amount of work is not known.
  void ShowProgress(absl::string_view activity, double fraction);

 private:
  void PrintLine(absl::string_view prefix, absl::string_view message);
  void EraseBar();

  const bool json_;
  const bool quiet_;
  const bool draws_bar_;
  std::mutex mutex_;
  std::string activity_;  // Of the bar on the screen, or empty.
  Stopwatch since_drawn_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_DISPLAY_CONSOLE_H_
