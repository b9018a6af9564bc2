#include "server/engine/gauges.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <ranges>
#include <string>

#include "core/base/machine.h"
#include "server/base/clock.h"
#include "server/base/resources.h"
#include "server/engine/environment.h"
#include "server/engine/job_queue.h"
#include "server/store/name_index.h"

namespace schurvec::server {
namespace {

// Past this many, the series would be too many for Prometheus.
constexpr size_t kMostNames = 1000;

// An index that is not loaded is described as of its last refresh.
std::optional<EmbeddingInfo> DescribeCheaply(Engine& engine, const EmbeddingName& name) {
  if (!name.is_index || engine.catalog().IsLoaded(name.now.id)) {
    return engine.Describe(name.now.id, {}).value_or(std::nullopt);
  }
  CheckpointInfo file = engine.catalog().Peek(name.now.graph).value_or(CheckpointInfo());
  const auto found = std::ranges::find(file.indexes, name.now.id, &EmbeddingInfo::id);
  if (found == file.indexes.end()) return std::nullopt;
  found->index->edit_count = file.graph.edit_count;
  return *found;
}

}  // namespace

std::vector<Gauge> GaugesOf(Engine& engine, size_t active_calls) {
  Environment& environment = engine.environment();
  std::vector<Gauge> gauges;
  const auto add = [&](const char* name, const char* help, auto value, const std::string& of = "") {
    gauges.push_back({name, help, static_cast<double>(value), of});
  };
  const JobQueue::Load jobs = engine.jobs().load();
  add("schurvec_calls_active", "Calls being served.", active_calls);
  add("schurvec_jobs_running", "Jobs that have started.", jobs.running);
  add("schurvec_jobs_queued", "Jobs waiting for their turn or for memory.", jobs.queued);
  add("schurvec_cache_entries", "Values that can be evicted.", environment.cache.size());
  add("schurvec_threads", "Threads that compute.", environment.pool.threads());
  add("schurvec_memory_limit_bytes", "The memory limit.", environment.budget.limit());
  add("schurvec_memory_reserved_bytes", "Memory set aside for graphs, results, jobs and calls.",
      environment.budget.reserved());
  add("process_resident_memory_bytes", "Resident memory.", ProcessResidentBytes());
  if (environment.store) {
    add("schurvec_disk_used_bytes", "Of the data directory's graphs and results.",
        environment.store->UsedBytes().value_or(0));
  }
  const std::shared_ptr<const NameIndex> names = engine.results().names().List().value_or(nullptr);
  if (!names) return gauges;
  for (const EmbeddingName& name : names->all() | std::views::take(kMostNames)) {
    const std::optional<EmbeddingInfo> info = DescribeCheaply(engine, name);
    if (!info) continue;
    add("schurvec_name_age_seconds", "Since the embedding or index was made.",
        static_cast<double>(NowMicros() - info->create_micros) / 1e6, name.name);
    add("schurvec_name_drift",
        "Of an embedding from its frame's base, or of an index since it was built.",
        info->index ? info->index->drift : info->frame.value_or(FrameInfo()).fit.drift, name.name);
    if (!info->index) continue;
    add("schurvec_index_changes", "Changed edges that the index has absorbed.",
        info->index->edit_count - info->index->first_edit_count, name.name);
  }
  return gauges;
}

}  // namespace schurvec::server
