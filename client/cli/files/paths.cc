#include "client/cli/files/paths.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::cli {

absl::Status CheckPaths(const std::vector<std::string>& inputs, const std::string& output,
                        const Console& console) {
  if (std::ranges::count(inputs, "-") > 1) {
    return InvalidOptionError("only one file can come from standard input");
  }
  if (output == "-" && console.json()) {
    return InvalidOptionError("--json and `--output -` cannot share standard output");
  }
  for (const std::string& input : inputs) {
    std::error_code unused;
    if (std::filesystem::is_regular_file(input, unused) &&
        std::filesystem::equivalent(input, output, unused)) {
      return InvalidOptionError(
          absl::StrCat("--output would replace the input ", Printable(input), "; choose another"));
    }
  }
  return absl::OkStatus();
}

bool CanBeReadAgain(const std::string& path) {
  std::error_code unused;
  return path != "-" && std::filesystem::is_regular_file(path, unused);
}

}  // namespace schurvec::cli
