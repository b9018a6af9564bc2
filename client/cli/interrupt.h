#ifndef SCHURVEC_CLIENT_CLI_INTERRUPT_H_
#define SCHURVEC_CLIENT_CLI_INTERRUPT_H_

#include <stop_token>

namespace schurvec::cli {

// Returns a token that SIGINT, SIGTERM and SIGHUP trigger. If the program has not ended two seconds
// later, as when it waits on a pipe, it exits with status 1. Call before starting any thread.
std::stop_token StopOnInterrupt();

// After Ctrl-C, dies of that signal, since only then does a shell end its loop. A program
// that interrupts its own child gets an exit status instead, as it always has. Otherwise exits
// with 0 or 1.
[[noreturn]] void ExitAfterInterrupt(bool succeeded);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_INTERRUPT_H_
