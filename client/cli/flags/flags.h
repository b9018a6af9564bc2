#ifndef SCHURVEC_CLIENT_CLI_FLAGS_FLAGS_H_
#define SCHURVEC_CLIENT_CLI_FLAGS_FLAGS_H_

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/status.h"

// NOLINTNEXTLINE(readability-identifier-naming): CLI11's own name.
namespace CLI {
class App;
}  // namespace CLI

namespace schurvec::cli {

// Declares a command's arguments and flags. It stands in front of CLI11, which is slow to compile.
// Targets must outlive the parsing, and keep their values if their flag is not given. Keep `help`
// within 68 characters.
class Flags {
 public:
  explicit Flags(CLI::App& command, std::string section = "Options")
      : command_(&command), section_(std::move(section)) {}

  // The same command, for flags that --help lists under another heading.
  Flags Section(const std::string& heading) const { return Flags(*command_, heading); }

  // Ends the command's --help.
  void Examples(const std::vector<std::string>& commands) const;

  void Argument(const std::string& name, std::string& target, const std::string& help) const;
  void OptionalArgument(const std::string& name, std::string& target,
                        const std::string& help) const;
  void Arguments(const std::string& name, std::vector<std::string>& target,
                 const std::string& help) const;

  void Switch(const std::string& flag, bool& target, const std::string& help) const;

  // `usage` is the flag and a word for its value, as in "--output FILE". The value is never empty.
  void Text(const std::string& usage, std::string& target, const std::string& help) const;
  void RequiredText(const std::string& usage, std::string& target, const std::string& help) const;
  void RepeatedText(const std::string& usage, std::vector<std::string>& target,
                    const std::string& help) const;

  // `parse` turns the text into a StatusOr of something that `target` can be set to.
  template <typename Target, typename Parse>
  void Value(const std::string& usage, Target& target, Parse parse, const std::string& help) const {
    Custom(usage, help,
           [&target, parse = std::move(parse)](absl::string_view text) -> absl::Status {
             SCHURVEC_ASSIGN_OR_RETURN(target, parse(text));
             return absl::OkStatus();
           });
  }

  void Custom(const std::string& usage, const std::string& help,
              std::function<absl::Status(absl::string_view)> take) const;

 private:
  CLI::App* command_;
  std::string section_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FLAGS_FLAGS_H_
