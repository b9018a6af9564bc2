#ifndef SCHURVEC_CLIENT_CLI_COMMAND_H_
#define SCHURVEC_CLIENT_CLI_COMMAND_H_

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "client/cli/flags/flags.h"
#include "client/cli/invocation.h"

namespace schurvec::cli {

// A subcommand of `schurvec`. To add one, define it and its `Registered` constant in a new file
// under commands/.
//
// The command that runs is never destroyed, so what it keeps in members, such as a server with a
// large graph, costs no time at exit. What needs its destructor, such as a writer, must be a local.
class Command {
 public:
  virtual ~Command() = default;

  // Every command also has --json, --quiet and --threads, which Invocation handles.
  virtual void Declare(const Flags& flags) = 0;

  virtual absl::Status Run(Invocation& invocation) = 0;
};

struct CommandEntry {
  std::string summary;
  std::function<std::unique_ptr<Command>()> make;  // Unset for a group.
};

// By name. "evaluate links" is the command `links` in the group `evaluate`.
inline std::map<std::string, CommandEntry>& Commands() {
  static auto* const commands = new std::map<std::string, CommandEntry>;
  return *commands;
}

template <typename SomeCommand>
struct Registered {
  Registered(const char* name, const char* summary) {
    Commands()[name] = {summary, [] { return std::make_unique<SomeCommand>(); }};
  }
};

struct RegisteredGroup {
  RegisteredGroup(const char* name, const char* summary) { Commands()[name] = {summary, nullptr}; }
};

// Returns the command that the arguments choose, with its flags and `common` set. Returns null
// after printing what --help or --version asks for. Defined in flags/flags.cc, beside CLI11.
absl::StatusOr<std::unique_ptr<Command>> ParseCommandLine(int argc, char** argv,
                                                          CommonFlags& common);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_COMMAND_H_
