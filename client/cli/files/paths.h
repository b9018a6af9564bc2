#ifndef SCHURVEC_CLIENT_CLI_FILES_PATHS_H_
#define SCHURVEC_CLIENT_CLI_FILES_PATHS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/display/console.h"

namespace schurvec::cli {

// Refuses two `inputs` on standard input, an `output` that would replace one of them, and standard
// output for both `output` and --json. Empty paths are skipped.
absl::Status CheckPaths(const std::vector<std::string>& inputs, const std::string& output,
                        const Console& console);

// As a file can, and a pipe cannot.
bool CanBeReadAgain(const std::string& path);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_PATHS_H_
