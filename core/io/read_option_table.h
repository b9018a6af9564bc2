#ifndef SCHURVEC_CORE_IO_READ_OPTION_TABLE_H_
#define SCHURVEC_CORE_IO_READ_OPTION_TABLE_H_

#include <span>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/io/read_options.h"

namespace schurvec {

// One way to say how a graph is read. Flags and Python's keywords both go through these rows.
struct ReadOption {
  const char* name;   // "source-column"
  const char* usage;  // "COLUMN". Empty for a switch, whose values are "true" and "false".
  const char* help;
  absl::Status (*set)(absl::string_view text, ReadOptions& options);
  bool (*given)(const ReadOptions& options);  // Whether it differs from the default.
};

// In the order of --help.
std::span<const ReadOption> AllReadOptions();

absl::Status SetReadOption(ReadOptions& options, absl::string_view name, absl::string_view text);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_READ_OPTION_TABLE_H_
