#include "server/descriptors.h"

#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <thread>

namespace schurvec::server {

void RaiseDescriptorLimit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace schurvec::server

// gRPC stops listening for good at the first error of accept4() that it does not expect, and has no
// limit on connections. So this takes the place of the C library's. gRPC tries again on EINTR.
// NOLINTNEXTLINE(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" [[gnu::visibility("default")]] int accept4(int listener, sockaddr* peer,
                                                      socklen_t* length, int flags) {
  const auto accepted = static_cast<int>(syscall(SYS_accept4, listener, peer, length, flags));
  if (accepted >= 0) {
    // The lowest free number is always given, so the highest ones are left to the store and probes.
    rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_NOFILE, &limit);
    const rlim_t spared = std::min<rlim_t>(limit.rlim_cur / 8, 512);
    if (static_cast<rlim_t>(accepted) < limit.rlim_cur - spared) return accepted;
    close(accepted);
  } else if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  } else {
    return -1;
  }
  errno = EINTR;
  return -1;
}
