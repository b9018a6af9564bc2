#include "server/base/metrics.h"

#include <algorithm>
#include <initializer_list>
#include <vector>

#include "core/base/status.h"
#include "prometheus/counter.h"
#include "prometheus/histogram.h"
#include "prometheus/registry.h"
#include "prometheus/text_serializer.h"

namespace schurvec::server {
namespace {

using Counters = prometheus::Family<prometheus::Counter>;
using Histograms = prometheus::Family<prometheus::Histogram>;

void Increment(Counters& counters, const char* label, absl::string_view value) {
  counters.Add({{label, std::string(value)}}).Increment();
}

void StartAtZero(Counters& counters, const char* label, std::initializer_list<const char*> values) {
  for (const char* value : values) counters.Add({{label, value}});
}

void Observe(Histograms& histograms, const char* label, absl::string_view value, double seconds) {
  const std::vector<double> buckets = {0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 1000};
  histograms.Add({{label, std::string(value)}}, buckets).Observe(seconds);
}

}  // namespace

struct Metrics::Families {
  Counters& NewCounters(const char* name, const char* help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
  }
  Histograms& NewHistograms(const char* name, const char* help) {
    return prometheus::BuildHistogram().Name(name).Help(help).Register(registry);
  }

  prometheus::Registry registry;
  Counters& requests = NewCounters("schurvec_requests_total", "Calls that have ended.");
  Histograms& request_seconds = NewHistograms("schurvec_request_seconds", "How long calls took.");
  Counters& refusals =
      NewCounters("schurvec_refusals_total", "Calls that were refused at one of the limits.");
  Counters& jobs = NewCounters("schurvec_jobs_total", "Jobs that have ended.");
  Histograms& stage_seconds = NewHistograms("schurvec_stage_seconds", "How long stages took.");
  Counters& cache_requests = NewCounters("schurvec_cache_requests_total",
                                         "Results that were looked for in memory and on disk.");
  Counters& evictions = NewCounters("schurvec_evictions_total", "Things dropped to make room.");
  Counters& store_faults =
      NewCounters("schurvec_store_faults_total", "Damaged files and failed writes.");
  Counters& refreshes =
      NewCounters("schurvec_refreshes_total", "Logs of updates folded in the background.");
  Counters& reloads =
      NewCounters("schurvec_reloads_total", "Times that tokens or certificates were read again.");
};

Metrics::Metrics() : families_(std::make_unique<Families>()) {
  StartAtZero(families_->refusals, "reason",
              {"DISK_FULL", "MEMORY_BUSY", "MESSAGE_TOO_LARGE", "OUT_OF_MEMORY", "QUEUE_FULL",
               "TOO_LARGE", "TOO_MANY_CALLS"});
  StartAtZero(families_->jobs, "outcome", {"succeeded", "failed", "cancelled"});
  StartAtZero(families_->evictions, "from", {"memory", "disk"});
  StartAtZero(families_->store_faults, "fault", {"damaged_file", "write_failed"});
  StartAtZero(families_->refreshes, "outcome", {"succeeded", "failed"});
  StartAtZero(families_->reloads, "outcome", {"succeeded", "failed"});
  for (const char* cache : {"coarse", "embedding"}) {
    for (const char* result : {"hit", "miss"}) {
      families_->cache_requests.Add({{"cache", cache}, {"result", result}});
    }
  }
}

Metrics::~Metrics() = default;

void Metrics::AddMethod(absl::string_view method) {
  for (const char* code : {"OK", "CANCELLED", "INVALID_ARGUMENT", "DEADLINE_EXCEEDED", "NOT_FOUND",
                           "PERMISSION_DENIED", "RESOURCE_EXHAUSTED", "FAILED_PRECONDITION",
                           "INTERNAL", "UNAVAILABLE", "DATA_LOSS", "UNAUTHENTICATED"}) {
    families_->requests.Add({{"method", std::string(method)}, {"code", code}});
  }
}

void Metrics::CountRequest(absl::string_view method, const absl::Status& status, double seconds) {
  const std::string code = absl::StatusCodeToString(status.code());
  families_->requests.Add({{"method", std::string(method)}, {"code", code}}).Increment();
  if (absl::IsResourceExhausted(status)) Increment(families_->refusals, "reason", ReasonOf(status));
  Observe(families_->request_seconds, "method", method, seconds);
}

void Metrics::CountJob(absl::string_view outcome) {
  Increment(families_->jobs, "outcome", outcome);
}

void Metrics::TimeStage(absl::string_view stage, double seconds) {
  Observe(families_->stage_seconds, "stage", stage, seconds);
}

void Metrics::CountCacheRequest(absl::string_view cache, bool hit) {
  families_->cache_requests.Add({{"cache", std::string(cache)}, {"result", hit ? "hit" : "miss"}})
      .Increment();
}

void Metrics::CountEviction(absl::string_view place) {
  Increment(families_->evictions, "from", place);
}

void Metrics::CountStoreFault(absl::string_view fault) {
  Increment(families_->store_faults, "fault", fault);
}

void Metrics::CountReload(bool succeeded) {
  Increment(families_->reloads, "outcome", succeeded ? "succeeded" : "failed");
}

void Metrics::CountRefresh(bool succeeded) {
  Increment(families_->refreshes, "outcome", succeeded ? "succeeded" : "failed");
}

std::string Metrics::Render(std::span<const Gauge> gauges) const {
  std::vector<prometheus::MetricFamily> families = families_->registry.Collect();
  for (const Gauge& gauge : gauges) {
    auto family = std::ranges::find(families, gauge.name, &prometheus::MetricFamily::name);
    if (family == families.end()) {
      family = families.insert(family, {gauge.name, gauge.help, prometheus::MetricType::Gauge, {}});
    }
    family->metric.emplace_back().gauge.value = gauge.value;
    if (!gauge.of.empty()) family->metric.back().label = {{"name", gauge.of}};
  }
  return prometheus::TextSerializer().Serialize(families);
}

}  // namespace schurvec::server
