#ifndef SCHURVEC_SERVER_ENGINE_JOB_QUEUE_H_
#define SCHURVEC_SERVER_ENGINE_JOB_QUEUE_H_

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/base/metrics.h"
#include "server/base/resources.h"
#include "server/engine/job_monitor.h"

namespace schurvec::server {

enum class JobState : uint8_t { kQueued, kRunning, kSucceeded, kFailed, kCancelled };

struct JobInfo {
  std::string id;  // Later jobs have greater ids.
  std::string graph;
  std::string embedding_id;
  JobState state = JobState::kQueued;
  JobProgress progress;
  bool detached = false;
  size_t callers = 0;
  size_t reserved_bytes = 0;
  std::string error;
  int64_t create_micros = 0;
};

struct Outcome {
  std::shared_ptr<const CoarseGraph> coarse;          // Of a job that only coarsens.
  std::shared_ptr<const NamedEmbedding> embedding;    // Of one that embeds.
  std::optional<EmbeddingInfo> index = std::nullopt;  // Of one that builds an index.
  bool coarsening_cached = false;
  bool embedding_cached = false;
  std::vector<StageTime> stage_times;
};

struct JobRequest {
  std::string key;  // Requests with equal keys share one job.
  std::string graph;
  std::string embedding_id;
  std::function<absl::StatusOr<Outcome>(JobMonitor&)> work;

  // Roughly what the work reads and writes. If that is little, `work` may be stopped and run again.
  size_t bytes = std::numeric_limits<size_t>::max();
};

// Is told of a job's progress, on the caller's own thread.
using ProgressSink = absl::FunctionRef<void(const std::string& job_id, const JobProgress&)>;

// Runs jobs in order of arrival, a few at a time. A job is stopped when its last caller leaves,
// unless it is detached. Thread-safe.
//
// How long a job will take is not known, so one more place gives each small job that has to wait a
// brief trial. A job that does not finish in that time keeps its place in the queue.
class JobQueue {
 public:
  struct Limits {
    size_t running = 1;
    size_t queued = 0;
    int niceness = 0;  // Of jobs that have a place.
  };
  struct Load {
    size_t running = 0;
    size_t queued = 0;
  };

  JobQueue(Limits limits, Log& log, Metrics& metrics);
  ~JobQueue();

  // Starts the job or joins it, and waits for its end or for `stop`.
  absl::StatusOr<Outcome> Run(JobRequest request, const std::stop_token& stop,
                              ProgressSink on_progress);

  // Starts the job or joins it, and lets it go on alone. A request without work has succeeded.
  absl::StatusOr<JobInfo> Detach(JobRequest request);

  // Those that have not ended, and the last detached ones that have. Oldest first.
  std::vector<JobInfo> List() const;
  Load load() const;

  // Does nothing to a listed job that has ended.
  absl::Status Cancel(const std::string& id);

  // Waits until no job is left, or until the deadline.
  void AwaitIdle(Deadline deadline);

  // Cancels every job and refuses new ones.
  void Close();

 private:
  struct Job;
  using JobHandle = std::shared_ptr<Job>;

  // These need the lock.
  absl::StatusOr<JobHandle> StartOrJoin(JobRequest request);
  JobHandle Register(JobRequest request);
  void End(const JobHandle& job, absl::StatusOr<Outcome> outcome);
  void StartThreads();
  JobHandle NextForPlace() const;
  JobHandle NextForTrial() const;

  void Serve();
  void ServeTrials();
  absl::StatusOr<Outcome> RunTrial(Job& job, std::unique_lock<std::mutex>& lock);

  const Limits limits_;
  Log& log_;
  Metrics& metrics_;
  const uint32_t id_suffix_;  // Tells the jobs of different servers apart.

  mutable std::mutex mutex_;
  std::condition_variable_any changed_;
  std::map<std::string, JobHandle> open_jobs_;  // By id.
  std::deque<JobHandle> waiting_;
  std::deque<JobInfo> ended_detached_;
  int64_t last_create_micros_ = 0;
  size_t places_taken_ = 0;
  size_t busy_workers_ = 0;  // With those whose job has been stopped and is winding down.
  bool closed_ = false;

  // Started as they are needed.
  std::vector<std::thread> workers_;
  std::thread trial_worker_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_JOB_QUEUE_H_
