#include "server/engine/job_queue.h"

#include <algorithm>
#include <optional>
#include <random>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "server/base/errors.h"
#include "server/base/niceness.h"
#include "server/engine/stint.h"

namespace schurvec::server {
namespace {

constexpr std::chrono::milliseconds kProgressInterval{100};
constexpr size_t kEndedJobsListed = 256;

constexpr size_t kMostTrialBytes = size_t{32} << 20;
constexpr double kTrialSeconds = 0.5;
constexpr double kContestedTrialSeconds =
    0.05;  // While a job of under half the size waits for one.

JobState EndStateOf(const absl::Status& status) {
  if (status.ok()) return JobState::kSucceeded;
  const bool stopped = absl::IsCancelled(status) || status == ShuttingDownError();
  return stopped ? JobState::kCancelled : JobState::kFailed;
}

const char* EndStateName(JobState state) {
  if (state == JobState::kSucceeded) return "succeeded";
  return state == JobState::kFailed ? "failed" : "cancelled";
}

}  // namespace

struct JobQueue::Job {
  JobInfo Describe() const {
    JobInfo now = info;
    now.progress = monitor.progress();
    if (outcome) return now;
    now.state = now.progress.stage ? JobState::kRunning : JobState::kQueued;
    now.reserved_bytes = monitor.reserved_bytes();
    return now;
  }

  JobRequest request;
  JobInfo info;
  std::stop_source stopper;
  JobMonitor monitor{stopper.get_token()};
  std::optional<absl::StatusOr<Outcome>> outcome;
  bool has_place = false;
  enum : uint8_t { kUntried, kOnTrial, kTried } trial = kUntried;
  bool coarsened_on_trial = false;
};

JobQueue::JobQueue(Limits limits, Log& log, Metrics& metrics)
    : limits_(limits), log_(log), metrics_(metrics), id_suffix_(std::random_device()() & 0xFFF) {}

JobQueue::~JobQueue() {
  Close();
  for (std::thread& worker : workers_) worker.join();
  if (trial_worker_.joinable()) trial_worker_.join();
}

absl::StatusOr<Outcome> JobQueue::Run(JobRequest request, const std::stop_token& stop,
                                      ProgressSink on_progress) {
  JobHandle job;  // Outlives the lock, as it may be the last to hold a large result.
  std::unique_lock lock(mutex_);
  SCHURVEC_ASSIGN_OR_RETURN(job, StartOrJoin(std::move(request)));
  ++job->info.callers;
  const absl::Cleanup leave = [&] {
    if (!lock.owns_lock()) lock.lock();
    if (--job->info.callers == 0 && !job->info.detached) End(job, StoppedError());
  };

  std::optional<JobProgress> told;
  while (!job->outcome) {
    if (stop.stop_requested()) return StoppedError();
    if (const JobProgress progress = job->monitor.progress(); progress != told) {
      told = progress;
      lock.unlock();
      on_progress(job->info.id, progress);
      lock.lock();
    }
    changed_.wait_for(lock, stop, kProgressInterval, [&] { return job->outcome.has_value(); });
  }
  if (job->outcome->ok()) return *job->outcome;
  // Plain copies would share a count of references that ThreadSanitizer cannot see into.
  const absl::Status& failure = job->outcome->status();
  return WithReason({failure.code(), failure.message()}, ReasonOf(failure));
}

absl::StatusOr<JobInfo> JobQueue::Detach(JobRequest request) {
  const std::lock_guard lock(mutex_);
  const bool is_done = !request.work;
  SCHURVEC_ASSIGN_OR_RETURN(const JobHandle job, is_done ? Register(std::move(request))
                                                         : StartOrJoin(std::move(request)));
  job->info.detached = true;
  if (is_done) End(job, Outcome());
  return job->Describe();
}

std::vector<JobInfo> JobQueue::List() const {
  const std::lock_guard lock(mutex_);
  std::vector<JobInfo> infos(ended_detached_.begin(), ended_detached_.end());
  for (const auto& [id, job] : open_jobs_) infos.push_back(job->Describe());
  std::ranges::sort(infos, {}, &JobInfo::id);
  return infos;
}

JobQueue::Load JobQueue::load() const {
  const std::lock_guard lock(mutex_);
  Load load;
  for (const auto& [id, job] : open_jobs_) {
    ++(job->monitor.progress().stage ? load.running : load.queued);
  }
  return load;
}

absl::Status JobQueue::Cancel(const std::string& id) {
  const std::lock_guard lock(mutex_);
  if (const auto found = open_jobs_.find(id); found != open_jobs_.end()) {
    End(JobHandle(found->second), kJobCancelled("the job was cancelled"));
  } else if (std::ranges::find(ended_detached_, id, &JobInfo::id) == ended_detached_.end()) {
    return kJobNotFound("the server has no job ", Quoted(id), "; it may have ended");
  }
  return absl::OkStatus();
}

void JobQueue::AwaitIdle(Deadline deadline) {
  std::unique_lock lock(mutex_);
  changed_.wait_until(lock, deadline, [&] { return open_jobs_.empty(); });
}

void JobQueue::Close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  while (!open_jobs_.empty()) End(JobHandle(open_jobs_.begin()->second), ShuttingDownError());
  changed_.notify_all();
}

absl::StatusOr<JobQueue::JobHandle> JobQueue::StartOrJoin(JobRequest request) {
  if (closed_) return ShuttingDownError();
  for (const auto& [id, job] : open_jobs_) {
    if (job->request.key == request.key) return job;
  }
  if (open_jobs_.size() >= limits_.running + limits_.queued) {
    return kQueueFull("the server has its limit of ", CountOf(open_jobs_.size(), "job"),
                      " running or queued; try again later");
  }
  waiting_.push_back(Register(std::move(request)));
  StartThreads();
  changed_.notify_all();
  return waiting_.back();
}

JobQueue::JobHandle JobQueue::Register(JobRequest request) {
  last_create_micros_ = std::max(last_create_micros_ + 1, NowMicros());
  auto job = std::make_shared<Job>();
  job->info = {.id = absl::StrFormat("%013x%03x", last_create_micros_, id_suffix_),
               .graph = request.graph,
               .embedding_id = request.embedding_id,
               .create_micros = last_create_micros_};
  job->request = std::move(request);
  open_jobs_[job->info.id] = job;
  return job;
}

// The first end counts. So the callers of a cancelled job hear at once, and the next job has its
// place, while its work winds down.
void JobQueue::End(const JobHandle& job, absl::StatusOr<Outcome> outcome) {
  if (job->outcome) return;
  job->stopper.request_stop();
  job->request.work = nullptr;
  job->info.state = EndStateOf(outcome.status());
  job->info.error = std::string(outcome.status().message());
  std::erase(waiting_, job);
  open_jobs_.erase(job->info.id);
  if (job->has_place) --places_taken_;
  StartThreads();

  LogFields fields;
  fields.Add("job", job->info.id).Add("state", EndStateName(job->info.state));
  fields.Add("graph", job->info.graph).Add("embedding", job->info.embedding_id);
  if (outcome.ok()) {
    if (outcome->stage_times.empty()) outcome->stage_times = job->monitor.StageTimes();
    if (job->coarsened_on_trial) outcome->coarsening_cached = false;
    for (const auto& [stage, seconds] : outcome->stage_times) {
      metrics_.TimeStage(StageName(stage), seconds);
      fields.AddSeconds(absl::StrCat(StageName(stage), "_seconds"), seconds);
    }
  }
  metrics_.CountJob(EndStateName(job->info.state));
  log_.Write(job->info.state == JobState::kFailed ? Level::kWarning : Level::kInfo, "job",
             fields.Add("error", job->info.error));

  job->outcome = std::move(outcome);
  if (job->info.detached) {
    ended_detached_.push_back(job->Describe());
    ended_detached_.back().callers = 0;
    if (ended_detached_.size() > kEndedJobsListed) ended_detached_.pop_front();
  }
  changed_.notify_all();
}

void JobQueue::StartThreads() {
  if (closed_) return;
  const size_t wanted = busy_workers_ + std::min(waiting_.size(), limits_.running - places_taken_);
  if (workers_.size() < std::min(wanted, 2 * limits_.running)) {
    workers_.emplace_back([this] { Serve(); });
  }
  if (!trial_worker_.joinable() && NextForTrial()) {
    trial_worker_ = std::thread([this] { ServeTrials(); });
  }
}

JobQueue::JobHandle JobQueue::NextForPlace() const {
  if (places_taken_ == limits_.running) return nullptr;
  const auto next = std::ranges::find_if(
      waiting_, [](const JobHandle& job) { return job->trial != Job::kOnTrial; });
  return next == waiting_.end() ? nullptr : *next;
}

// The smallest of those for which no place is free.
JobQueue::JobHandle JobQueue::NextForTrial() const {
  JobHandle next;
  for (size_t i = limits_.running - places_taken_; i < waiting_.size(); ++i) {
    const JobHandle& job = waiting_[i];
    if (job->trial == Job::kUntried &&
        job->request.bytes < (next ? next->request.bytes : kMostTrialBytes)) {
      next = job;
    }
  }
  return next;
}

void JobQueue::Serve() {
  MakeThisThreadNicer(limits_.niceness);
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return closed_ || NextForPlace(); });
    if (closed_) return;
    const JobHandle job = NextForPlace();
    std::erase(waiting_, job);
    job->has_place = true;
    ++places_taken_;
    changed_.notify_all();
    auto work = std::exchange(job->request.work, nullptr);
    ++busy_workers_;
    lock.unlock();
    absl::StatusOr<Outcome> outcome = CatchExceptions([&] { return work(job->monitor); });
    work = nullptr;  // Lets go of the graph before anyone hears that the job has ended.
    lock.lock();
    --busy_workers_;
    End(job, std::move(outcome));
  }
}

void JobQueue::ServeTrials() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return closed_ || NextForTrial(); });
    if (closed_) return;
    const JobHandle job = NextForTrial();
    job->trial = Job::kOnTrial;
    absl::StatusOr<Outcome> outcome = RunTrial(*job, lock);
    job->trial = Job::kTried;
    if (outcome.ok()) End(job, std::move(outcome));
    changed_.notify_all();
  }
}

// The job's own monitor hears nothing, so it is seen as queued until it has a place or has ended.
absl::StatusOr<Outcome> JobQueue::RunTrial(Job& job, std::unique_lock<std::mutex>& lock) {
  auto work = job.request.work;
  const double queued_seconds = job.monitor.StageTimes().front().seconds;
  const auto allowed_seconds = [this, bytes = job.request.bytes] {
    const std::lock_guard looking(mutex_);
    const JobHandle next = NextForTrial();
    return next && next->request.bytes < bytes / 2 ? kContestedTrialSeconds : kTrialSeconds;
  };
  lock.unlock();
  const std::stop_source stopper;
  JobMonitor monitor(stopper.get_token());
  absl::StatusOr<Outcome> outcome = CatchExceptions([&] {
    const std::stop_callback follow(job.stopper.get_token(), [&] { stopper.request_stop(); });
    const Stint stint(stopper, allowed_seconds);
    return work(monitor);
  });
  work = nullptr;
  lock.lock();

  std::vector<StageTime> times = monitor.StageTimes();
  times.front().seconds += queued_seconds;
  job.coarsened_on_trial = times.size() > 2 && times[1].stage == Stage::kCoarsen;
  if (outcome.ok()) outcome->stage_times = std::move(times);
  return outcome;
}

}  // namespace schurvec::server
