#include "server/engine/compute.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/embed/embed.h"
#include "core/embed/named_vectors.h"
#include "server/base/clock.h"
#include "server/engine/workspace.h"

namespace schurvec::server {
namespace {

std::string DescribeWork(absl::string_view verb, const Task& task) {
  return absl::StrCat(verb, " the graph ", Quoted(task.graph_info().name), " for ",
                      CountOf(task.terminals.size(), "terminal"));
}

// What the task holds before any work.
size_t InputBytes(const Task& task) {
  return task.graph_info().size_bytes + (task.base ? task.base->vectors->bytes() : 0);
}

double CoarseningBytes(const Environment& environment, const Task& task) {
  return task.job().CoarseningBytes(environment.pool.threads());
}

NamedEmbedding NameEmbedding(const Task& task, const CoarseGraph& coarse, NamedVectors vectors) {
  const Embedding& embedding = vectors.embedding;
  EmbeddingInfo info{.id = task.embedding_id,
                     .graph = task.graph_info().name,
                     .graph_fingerprint = task.graph_info().fingerprint,
                     .pipeline = task.pipeline,
                     .coarse = InfoOf(coarse, task.terminals),
                     .rank = embedding.rank(),
                     .context_size = embedding.column_count(),
                     .estimated_error = embedding.estimated_error,
                     .zero_rows = embedding.zero_rows,
                     .warnings = embedding.warnings,
                     .create_micros = NowMicros(),
                     .frame_id = vectors.frame_id};
  if (task.base && embedding.frame_fit) info.frame = {task.base->id, *embedding.frame_fit};
  return {std::move(vectors), std::move(info)};
}

// The record of removed vertices is a large part of the peak, and plain pooled vectors do not
// depend on it. It is there for lookups, which a process that ends with this task will not make.
bool NeedsNoRecord(const Environment& environment, const Task& task) {
  return environment.is_brief && !environment.store && !task.base && !task.graph().features() &&
         task.pipeline.embed.method == Method::kPooled;
}

absl::StatusOr<Outcome> FindOrCoarsen(Environment& environment, Results& results, const Task& task,
                                      JobMonitor& monitor, bool keeps_record) {
  const auto find_or_make = [&]() -> absl::StatusOr<Outcome> {
    SCHURVEC_ASSIGN_OR_RETURN(CoarseHandle found, results.FindCoarse(task, monitor.stop()));
    if (found) return Outcome{.coarse = std::move(found), .coarsening_cached = true};

    Workspace workspace(environment, StageOptions(monitor, InputBytes(task), Turn::kInOrder));
    SCHURVEC_RETURN_IF_ERROR(workspace.Reserve(
        CoarseningBytes(environment, task), DescribeWork("coarsening", task), kRaiseMemoryLimit));
    monitor.Report({Stage::kCoarsen, 0});
    SCHURVEC_ASSIGN_OR_RETURN(CoarseGraph coarse,
                              task.job().Coarsen(workspace.execution(), keeps_record));
    if (keeps_record)
      return Outcome{.coarse = results.AddCoarse(task, std::move(coarse), std::move(workspace))};
    const size_t bytes = coarse.bytes();
    return Outcome{.coarse = std::move(workspace).Keep(std::move(coarse), bytes)};
  };
  // Not the plain key, which would hold up callers who only look for the result.
  return environment.busy_keys.With("making " + task.coarse_key, monitor.stop(), find_or_make);
}

}  // namespace

Workspace::Options StageOptions(JobMonitor& monitor, size_t input_bytes, Turn turn) {
  return {.stop = monitor.stop(),
          .input_bytes = input_bytes,
          .first_turn = turn,
          .on_progress = [&monitor](Progress progress) { monitor.Report(progress); },
          .on_reserve = [&monitor](size_t bytes) { monitor.SetReservedBytes(bytes); }};
}

absl::StatusOr<Outcome> ComputeCoarse(Environment& environment, Results& results, const Task& task,
                                      JobMonitor& monitor) {
  return FindOrCoarsen(environment, results, task, monitor, /*keeps_record=*/true);
}

absl::StatusOr<Outcome> ComputeEmbedding(Environment& environment, Results& results,
                                         const Task& task, JobMonitor& monitor) {
  SCHURVEC_ASSIGN_OR_RETURN(EmbeddingHandle found,
                            results.FindEmbedding(task.embedding_id, monitor.stop()));
  if (found) {
    return Outcome{
        .embedding = std::move(found), .coarsening_cached = true, .embedding_cached = true};
  }

  SCHURVEC_ASSIGN_OR_RETURN(Outcome outcome, FindOrCoarsen(environment, results, task, monitor,
                                                           !NeedsNoRecord(environment, task)));
  const CoarseHandle coarse = std::move(outcome.coarse);
  const Turn turn = outcome.coarsening_cached ? Turn::kInOrder : Turn::kAtOnce;
  Workspace workspace(environment, StageOptions(monitor, InputBytes(task) + coarse->bytes(), turn));
  SCHURVEC_RETURN_IF_ERROR(
      workspace.Reserve(task.job().EmbeddingBytes(*coarse, environment.pool.threads()),
                        DescribeWork("embedding", task), AdviceToFit(task.pipeline)));
  monitor.Report({Stage::kContext, 0});
  LinearSystem system;
  SCHURVEC_ASSIGN_OR_RETURN(NamedVectors vectors,
                            task.job().Embed(*coarse, workspace.execution(), &system));
  if (system.row_count() > 0) results.AddSystem(task, std::move(system), workspace);
  outcome.embedding =
      results.AddEmbedding(NameEmbedding(task, *coarse, std::move(vectors)), std::move(workspace));
  return outcome;
}

absl::Status CheckCoarseningFits(const Environment& environment, const Task& task) {
  return environment.budget.CheckCanFit(
      static_cast<double>(task.graph_info().size_bytes) + CoarseningBytes(environment, task),
      DescribeWork("coarsening", task), kRaiseMemoryLimit);
}

absl::Status CheckEmbeddingFits(const Environment& environment, const Task& task,
                                const CoarseGraph* coarse) {
  const size_t threads = environment.pool.threads();
  const double job_bytes = coarse == nullptr ? task.job().Foresee(threads).peak_bytes
                                             : static_cast<double>(coarse->bytes()) +
                                                   task.job().EmbeddingBytes(*coarse, threads);
  return environment.budget.CheckCanFit(static_cast<double>(InputBytes(task)) + job_bytes,
                                        DescribeWork("embedding", task),
                                        AdviceToFit(task.pipeline));
}

}  // namespace schurvec::server
