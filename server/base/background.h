#ifndef SCHURVEC_SERVER_BASE_BACKGROUND_H_
#define SCHURVEC_SERVER_BASE_BACKGROUND_H_

#include <condition_variable>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"

namespace schurvec::server {

// Runs work that must not end with the call that started it, each on a thread of its own. Those who
// ask for the same key at once share one run. Thread-safe.
class Background {
 public:
  using Result = absl::StatusOr<std::shared_ptr<const void>>;
  using Work = std::function<Result(const std::stop_token&)>;

  ~Background() { StopAll(); }

  void Start(const std::string& key, Work work);

  // Also waits for the result, or until `stop`.
  Result Await(const std::string& key, Work work, const std::stop_token& stop);

  // Returns once nothing runs.
  void StopAll();

 private:
  using Run = std::shared_ptr<std::optional<Result>>;

  Run StartOrJoin(const std::string& key, Work work);

  std::mutex mutex_;
  std::condition_variable_any ended_;
  std::map<std::string, Run> running_;
  std::stop_source stopper_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_BASE_BACKGROUND_H_
