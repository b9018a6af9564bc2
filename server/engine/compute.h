#ifndef SCHURVEC_SERVER_ENGINE_COMPUTE_H_
#define SCHURVEC_SERVER_ENGINE_COMPUTE_H_

#include "absl/status/statusor.h"
#include "core/coarsen/elimination.h"
#include "server/engine/environment.h"
#include "server/engine/job_monitor.h"
#include "server/engine/job_queue.h"
#include "server/engine/results.h"
#include "server/engine/task.h"
#include "server/engine/workspace.h"
#include "server/memory/memory_budget.h"

namespace schurvec::server {

// The work of a job. Each stage takes its result from `results` if that has it; otherwise it
// reserves its memory, computes, and adds to them.

// For a stage that reports to `monitor`.
Workspace::Options StageOptions(JobMonitor& monitor, size_t input_bytes, Turn turn);

// Gives the outcome's `coarse`. Jobs that need the same coarse graph make it only once.
absl::StatusOr<Outcome> ComputeCoarse(Environment& environment, Results& results, const Task& task,
                                      JobMonitor& monitor);

// Gives the outcome's `embedding`.
absl::StatusOr<Outcome> ComputeEmbedding(Environment& environment, Results& results,
                                         const Task& task, JobMonitor& monitor);

// Refuse a job that could not fit even alone. `coarse` is its coarse graph, or null if not known.
absl::Status CheckCoarseningFits(const Environment& environment, const Task& task);
absl::Status CheckEmbeddingFits(const Environment& environment, const Task& task,
                                const CoarseGraph* coarse);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_COMPUTE_H_
