#include <malloc.h>
#include <pthread.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <future>

#include "google/protobuf/stubs/logging.h"
#include "grpc/support/log.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/descriptors.h"
#include "server/flags.h"
#include "server/server.h"

namespace schurvec::server {
namespace {

// Left alone, glibc keeps a heap for every few threads and holds on to freed blocks of up to
// 32 MiB, none of which the memory budget can see.
void KeepHeapSmall() {
  mallopt(M_ARENA_MAX, 2);
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  mallopt(M_TRIM_THRESHOLD, 4 << 20);
}

void LogLibraryMessage(absl::string_view library, absl::string_view message) {
  static Log log(STDERR_FILENO);
  log.Write(Level::kWarning, "library",
            LogFields().Add("library", library).Add("message", message.substr(0, 1000)));
}

void LogLibrariesAsJson() {
  gpr_set_log_function([](gpr_log_func_args* args) { LogLibraryMessage("grpc", args->message); });
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel, const char*, int, const std::string& text) {
        LogLibraryMessage("protobuf", text);
      });
}

// Takes SIGTERM, SIGINT and SIGHUP in the thread that asks for them. Make one before any thread
// starts.
class Signals {
 public:
  Signals() {
    sigemptyset(&stops_);
    sigaddset(&stops_, SIGTERM);
    sigaddset(&stops_, SIGINT);
    all_ = stops_;
    sigaddset(&all_, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &all_, nullptr);
  }

  // Returns the signal, or -1 if none comes within half a second.
  int Next() const {
    const timespec timeout{.tv_sec = 0, .tv_nsec = 500'000'000};
    return sigtimedwait(&all_, nullptr, &timeout);
  }

  // Returns what `work` does, unless a signal to stop, or the `deadline`, first ends the process
  // with `exit_status`.
  template <typename Work>
  auto RunOrExit(int exit_status, Work work, Deadline deadline = Deadline::max()) const {
    auto result = std::async(std::launch::async, work);
    while (result.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
      const timespec no_time{};
      if (sigtimedwait(&stops_, nullptr, &no_time) > 0 ||
          std::chrono::steady_clock::now() > deadline) {
        std::_Exit(exit_status);
      }
    }
    return result.get();
  }

 private:
  sigset_t stops_{};
  sigset_t all_{};
};

int Serve(const Flags& flags) {
  KeepHeapSmall();
  RaiseDescriptorLimit();
  LogLibrariesAsJson();
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const Signals signals;

  // There is nothing to drain yet, and the store is safe to leave at any moment.
  auto started = signals.RunOrExit(
      0, [&] { return CatchExceptions([&] { return Server::Start(flags.options); }); });
  if (!started.ok()) {
    std::fprintf(stderr, "schurvec-server: %s\n", std::string(started.status().message()).c_str());
    return absl::IsInvalidArgument(started.status()) ? kExitBadInput : kExitFailure;
  }
  Server& server = **started;
  std::printf("listening on %s\n", server.address().c_str());
  if (!server.http_address().empty()) std::printf("http on %s\n", server.http_address().c_str());
  if (!server.api_address().empty()) std::printf("api on %s\n", server.api_address().c_str());
  std::fflush(stdout);

  for (int signal = 0; (signal = signals.Next()) != SIGTERM && signal != SIGINT;) {
    server.ReloadSecrets(/*all=*/signal == SIGHUP);
    malloc_trim(0);
  }
  signals.RunOrExit(kExitFailure, [&] { server.Shutdown(flags.shutdown_grace); });
  // A cancelled job may be slow to wind down, and nothing depends on it.
  signals.RunOrExit(
      0, [&] { started->reset(); }, std::chrono::steady_clock::now() + std::chrono::seconds(3));
  return 0;
}

}  // namespace
}  // namespace schurvec::server

int main(int argc, char** argv) {
  const auto parsed = schurvec::server::ParseFlags(argc, argv);
  if (const int* exit_status = std::get_if<int>(&parsed)) return *exit_status;
  return schurvec::server::Serve(std::get<schurvec::server::Flags>(parsed));
}
