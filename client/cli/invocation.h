#ifndef SCHURVEC_CLIENT_CLI_INVOCATION_H_
#define SCHURVEC_CLIENT_CLI_INVOCATION_H_

#include <optional>
#include <stop_token>

#include "client/cli/display/console.h"
#include "client/cli/flags/flags.h"
#include "core/base/execution.h"
#include "core/base/stopwatch.h"

namespace schurvec::cli {

// The flags that every command has.
struct CommonFlags {
  void Declare(const Flags& flags);

  bool json = false;
  bool quiet = false;
  std::optional<int> threads;
};

// What a running command is given.
class Invocation {
 public:
  Invocation(const CommonFlags& flags, const std::stop_token& stop);

  Console& console() { return console_; }

  // For work in this process. It has --threads threads, and is cancelled with stop().
  const Execution& execution() const { return execution_; }

  // Is triggered by Ctrl-C.
  const std::stop_token& stop() const { return stop_; }

  double Seconds() const { return running_.Seconds(); }

 private:
  Stopwatch running_;
  Console console_;
  std::stop_token stop_;
  ThreadPool pool_;
  Execution execution_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_INVOCATION_H_
