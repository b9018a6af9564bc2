#ifndef SCHURVEC_SERVER_BASE_NICENESS_H_
#define SCHURVEC_SERVER_BASE_NICENESS_H_

#include <sys/resource.h>
#include <unistd.h>

#include <future>

namespace schurvec::server {

// Long work gives way to the threads that answer calls, or every step of a call would wait for the
// end of some computation's time slice. On Linux each thread has its own niceness, which the
// threads that it starts inherit and which it cannot take back.

inline void MakeThisThreadNicer(int steps) {
  const auto thread = static_cast<id_t>(gettid());
  if (steps > 0) setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + steps);
}

// Returns what `work` does, on a thread that is nicer than this one.
template <typename Work>
auto RunNicer(int steps, Work work) {
  if (steps == 0) return work();
  return std::async(std::launch::async,
                    [&] {
                      MakeThisThreadNicer(steps);
                      return work();
                    })
      .get();
}

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_BASE_NICENESS_H_
