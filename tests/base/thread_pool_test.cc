#include "core/base/thread_pool.h"

#include <sched.h>

#include <latch>

#include "gtest/gtest.h"

namespace schurvec {
namespace {

cpu_set_t AllowedCpus() {
  cpu_set_t cpus;
  EXPECT_EQ(sched_getaffinity(0, sizeof(cpus), &cpus), 0);
  return cpus;
}

void Allow(const cpu_set_t& cpus) { EXPECT_EQ(sched_setaffinity(0, sizeof(cpus), &cpus), 0); }

TEST(ThreadPool, AHelperThatStepsAsideFromTheCallerMayStillRunAnywhere) {
  const cpu_set_t all = AllowedCpus();
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  ThreadPool pool(2);
  Allow(one);
  for (int loop = 0; loop < 50; ++loop) {
    std::latch both(2);
    pool.ParallelFor(2, [&](size_t /*task*/, size_t worker) {
      const cpu_set_t allowed = AllowedCpus();
      EXPECT_TRUE(CPU_EQUAL(&allowed, worker == 0 ? &one : &all));
      Allow(one);  // So that the helper starts the next loop on the caller's CPU.
      Allow(allowed);
      both.arrive_and_wait();
    });
  }
  Allow(all);
}

}  // namespace
}  // namespace schurvec
