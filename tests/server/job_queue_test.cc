#include "server/engine/job_queue.h"

#include <atomic>
#include <future>

#include "core/base/status.h"
#include "tests/server/await.h"
#include "tests/support/status_matchers.h"

namespace schurvec::server {
namespace {

class JobQueueTest : public testing::Test {
 protected:
  // Runs until it is released or stopped.
  JobRequest Blocking(const std::string& key) {
    return {.key = key, .work = [this](JobMonitor& monitor) -> absl::StatusOr<Outcome> {
              ++started_;
              monitor.Report({Stage::kSolve, 0.5});
              Await([&] { return released_ || monitor.stop().stop_requested(); });
              ++returned_;
              return Outcome();
            }};
  }

  std::future<absl::Status> Call(const JobRequest& request, const std::stop_token& stop = {}) {
    return std::async(std::launch::async, [=, this] {
      return queue_.Run(request, stop, [](const std::string&, const JobProgress&) {}).status();
    });
  }

  void AwaitCallers(size_t count) {
    Await([&] {
      const std::vector<JobInfo> jobs = queue_.List();
      return !jobs.empty() && jobs.back().callers == count && started_ > 0;
    });
  }

  std::atomic<int> started_ = 0;
  std::atomic<int> returned_ = 0;
  std::atomic<bool> released_ = false;
  Log log_;
  Metrics metrics_;
  JobQueue queue_{{.running = 1, .queued = 1}, log_, metrics_};
};

TEST_F(JobQueueTest, EqualRequestsShareOneJob) {
  std::vector<std::future<absl::Status>> calls(8);
  for (auto& call : calls) call = Call(Blocking("same"));
  AwaitCallers(8);
  released_ = true;
  for (auto& call : calls) Must(call.get());
  EXPECT_EQ(started_, 1);
  EXPECT_TRUE(queue_.List().empty());
}

TEST_F(JobQueueTest, ASmallJobThatIsQuickNeedsNoPlace) {
  auto blocker = Call(Blocking("long"));
  AwaitCallers(1);
  Must(Call({.key = "quick", .work = [](JobMonitor&) { return Outcome(); }, .bytes = 1}).get());
  EXPECT_EQ(returned_, 0);
  released_ = true;
  Must(blocker.get());
}

TEST_F(JobQueueTest, ASmallJobThatIsSlowIsTriedOnceAndThenWaitsItsTurn) {
  auto blocker = Call(Blocking("long"));
  AwaitCallers(1);
  std::atomic<int> stopped = 0;
  const auto spin = [&](JobMonitor& monitor) -> absl::StatusOr<Outcome> {
    while (!released_ && !monitor.stop().stop_requested()) continue;
    if (!monitor.stop().stop_requested()) return Outcome();
    ++stopped;
    return absl::CancelledError();
  };
  auto slow = Call({.key = "slow", .work = spin, .bytes = 1});
  Await([&] { return stopped > 0; });
  EXPECT_EQ(queue_.List().back().state, JobState::kQueued);
  released_ = true;
  Must(blocker.get());
  Must(slow.get());
  EXPECT_EQ(stopped, 1);
}

TEST_F(JobQueueTest, AJobThatIsSlowToStopGivesUpItsPlaceAtOnce) {
  const auto deaf = [this](JobMonitor& /*monitor*/) {
    ++started_;
    Await([&] { return released_.load(); });
    return Outcome();
  };
  const JobInfo job = Must(queue_.Detach({.key = "deaf", .work = deaf}));
  Await([&] { return started_ == 1; });
  auto next = Call({.key = "next", .work = [](JobMonitor&) { return Outcome(); }});
  Must(queue_.Cancel(job.id));
  Must(next.get());
  released_ = true;
}

TEST_F(JobQueueTest, OnlyTheLastCallerToLeaveStopsTheJob) {
  std::stop_source first;
  std::stop_source second;
  auto first_call = Call(Blocking("same"), first.get_token());
  auto second_call = Call(Blocking("same"), second.get_token());
  AwaitCallers(2);
  first.request_stop();
  EXPECT_TRUE(absl::IsCancelled(first_call.get()));
  EXPECT_EQ(queue_.List().size(), 1);
  second.request_stop();
  EXPECT_TRUE(absl::IsCancelled(second_call.get()));
  Await([&] { return returned_ == 1; });

  released_ = true;
  Must(Call(Blocking("same")).get());
  EXPECT_EQ(started_, 2);
}

TEST_F(JobQueueTest, TheQueueIsBoundedAndACancelledJobLeavesIt) {
  Must(queue_.Detach(Blocking("running")));
  auto queued = Call(Blocking("queued"));
  AwaitCallers(1);
  EXPECT_EQ(ReasonOf(queue_.Detach(Blocking("third")).status()), "QUEUE_FULL");
  Must(queue_.Cancel(queue_.List().back().id));
  EXPECT_EQ(ReasonOf(queued.get()), "JOB_CANCELLED");
  Must(queue_.Detach(Blocking("third")));

  released_ = true;
  queue_.AwaitIdle(std::chrono::steady_clock::now() + std::chrono::minutes(1));
  EXPECT_EQ(started_, 2);
  EXPECT_THAT(queue_.List(),
              testing::AllOf(testing::SizeIs(2),
                             testing::Each(testing::Field(&JobInfo::state, JobState::kSucceeded))));
}

TEST_F(JobQueueTest, ClosingEndsJobsAndRefusesNewOnes) {
  auto call = Call(Blocking("running"));
  AwaitCallers(1);
  queue_.Close();
  EXPECT_EQ(ReasonOf(call.get()), "SHUTTING_DOWN");
  EXPECT_EQ(ReasonOf(Call(Blocking("late")).get()), "SHUTTING_DOWN");
}

TEST_F(JobQueueTest, RunningOutOfMemoryFailsOnlyThatJob) {
  const auto greedy = [](JobMonitor&) -> absl::StatusOr<Outcome> { throw std::bad_alloc(); };
  EXPECT_EQ(ReasonOf(Call({.key = "greedy", .work = greedy}).get()), "OUT_OF_MEMORY");
  released_ = true;
  Must(Call(Blocking("next")).get());
}

TEST_F(JobQueueTest, ACallerStuckOnProgressDoesNotHoldUpTheJob) {
  Must(queue_.Run(Blocking("job"), {}, [&](const std::string&, const JobProgress&) {
    released_ = true;
    Await([&] { return queue_.List().empty(); });
  }));
  EXPECT_EQ(returned_, 1);
}

TEST(JobMonitorTest, ProgressNeverGoesBack) {
  JobMonitor monitor({});
  monitor.Report({Stage::kSolve, 0.5});
  monitor.Report({Stage::kSolve, 0.4});
  monitor.Report({Stage::kCoarsen, 0.9});
  EXPECT_EQ(monitor.progress(), (JobProgress{Stage::kSolve, 0.5}));
  EXPECT_EQ(monitor.StageTimes().size(), 2);
}

}  // namespace
}  // namespace schurvec::server
