#ifndef SCHURVEC_SERVER_BASE_METRICS_H_
#define SCHURVEC_SERVER_BASE_METRICS_H_

#include <cstddef>
#include <memory>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace schurvec::server {

// A quantity that is read when the metrics are.
struct Gauge {
  const char* name;
  const char* help;
  double value;
  std::string of = {};  // The name of the embedding or index that it is about, if any.
};

// What the server has done so far. A counter's labels are never a user's words. Thread-safe.
//
// Every counter is there from the start, at 0: Prometheus sees no increase in a series that begins
// at 1, so an alert would miss the first fault.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  void AddMethod(absl::string_view method);

  void CountRequest(absl::string_view method, const absl::Status& status, double seconds);
  void CountJob(absl::string_view outcome);
  void TimeStage(absl::string_view stage, double seconds);
  void CountCacheRequest(absl::string_view cache, bool hit);
  void CountEviction(absl::string_view place);
  void CountStoreFault(absl::string_view fault);
  void CountReload(bool succeeded);
  void CountRefresh(bool succeeded);

  // In Prometheus's text format.
  std::string Render(std::span<const Gauge> gauges) const;

 private:
  struct Families;
  std::unique_ptr<Families> families_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_BASE_METRICS_H_
