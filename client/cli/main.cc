#include <cstdio>
#include <cstdlib>
#include <new>

#include "client/cli/command.h"
#include "client/cli/interrupt.h"

namespace schurvec::cli {
namespace {

constexpr int kMistakeExitStatus = 2;

// Whether the same command would fail again until its input or options are changed.
bool IsMistake(const absl::Status& status) {
  const std::string why = ReasonOf(status);
  return absl::IsInvalidArgument(status) || absl::IsNotFound(status) || why == reason::kTooLarge ||
         why == reason::kTerminalsOnly;
}

// Runs no destructors: the system takes back gigabytes and threads faster than they would.
[[noreturn]] void Exit(const absl::Status& status, Invocation& invocation) {
  if (!status.ok()) invocation.console().Error(status.message());
  std::fflush(stdout);
  if (invocation.stop().stop_requested()) ExitAfterInterrupt(status.ok());
  std::_Exit(status.ok() ? EXIT_SUCCESS : IsMistake(status) ? kMistakeExitStatus : EXIT_FAILURE);
}

absl::Status RunCommand(Command& command, Invocation& invocation) {
  try {
    const absl::Status status = command.Run(invocation);
    if (absl::IsDeadlineExceeded(status)) return At("--timeout ran out", status);
    const bool interrupted = !status.ok() && invocation.stop().stop_requested();
    return interrupted ? absl::CancelledError("interrupted") : status;
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("out of memory");
  }
}

[[noreturn]] void Main(int argc, char** argv) {
  const std::stop_token stop = StopOnInterrupt();
  CommonFlags common;
  const absl::StatusOr<std::unique_ptr<Command>> command = ParseCommandLine(argc, argv, common);
  Invocation invocation(common, stop);
  const bool has_command = command.ok() && *command != nullptr;
  Exit(has_command ? RunCommand(**command, invocation) : command.status(), invocation);
}

}  // namespace
}  // namespace schurvec::cli

int main(int argc, char** argv) { schurvec::cli::Main(argc, argv); }
