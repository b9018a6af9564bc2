#include "client/cli/invocation.h"

#include "client/cli/flags/values.h"
#include "core/base/machine.h"

namespace schurvec::cli {

void CommonFlags::Declare(const Flags& flags) {
  constexpr int kMostThreads = 1024;
  flags.Switch("--json", json, "Print the outcome as one JSON object");
  flags.Switch("-q,--quiet", quiet, "Print no progress or notes, only warnings and errors");
  flags.Value("--threads N", threads, IntegerFromTo(1, kMostThreads),
              "Threads for work in this process (default: all cores)");
}

Invocation::Invocation(const CommonFlags& flags, const std::stop_token& stop)
    : console_(flags.json, flags.quiet),
      stop_(stop),
      pool_(flags.threads ? static_cast<size_t>(*flags.threads)
                          : FindMachineShare("/sys/fs/cgroup").threads),
      execution_(pool_, {.stop = stop}) {}

}  // namespace schurvec::cli
