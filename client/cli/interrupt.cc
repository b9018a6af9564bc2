#include "client/cli/interrupt.h"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <thread>

namespace schurvec::cli {

namespace {

std::atomic<bool> had_ctrl_c = false;

}  // namespace

void ExitAfterInterrupt(bool succeeded) {
  if (had_ctrl_c) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
    std::raise(SIGINT);
  }
  std::_Exit(succeeded ? EXIT_SUCCESS : EXIT_FAILURE);
}

std::stop_token StopOnInterrupt() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // One that is ignored, as under nohup, stays so.
    struct sigaction current = {};
    sigaction(signal, nullptr, &current);
    if (current.sa_handler != SIG_IGN) sigaddset(&signals, signal);
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  const std::stop_source source;
  std::thread([signals, source] {
    siginfo_t signal = {};
    while (sigwaitinfo(&signals, &signal) < 0) continue;
    had_ctrl_c = signal.si_signo == SIGINT && signal.si_pid != getppid();
    source.request_stop();
    std::this_thread::sleep_for(std::chrono::seconds(2));
    std::fputs("error: interrupted\n", stderr);
    ExitAfterInterrupt(/*succeeded=*/false);
  }).detach();
  return source.get_token();
}

}  // namespace schurvec::cli
