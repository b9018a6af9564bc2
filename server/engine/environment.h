#ifndef SCHURVEC_SERVER_ENGINE_ENVIRONMENT_H_
#define SCHURVEC_SERVER_ENGINE_ENVIRONMENT_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>

#include "core/base/thread_pool.h"
#include "server/base/background.h"
#include "server/base/keyed_mutex.h"
#include "server/base/log.h"
#include "server/base/metrics.h"
#include "server/memory/cache.h"
#include "server/memory/memory_budget.h"
#include "server/store/store.h"

namespace schurvec::server {

// What all the work of one server shares. Each member is thread-safe.
struct Environment {
  Environment(size_t threads, const MemoryBudget::Options& memory, int log_descriptor)
      : log(log_descriptor), pool(threads), budget(memory, [this](size_t bytes) {
          const size_t count = cache.Evict(bytes);
          for (size_t i = 0; i < count; ++i) metrics.CountEviction("memory");
          return count > 0;
        }) {}

  // Runs `work` while nobody else does for `key`, here or on a server that shares the store.
  absl::Status Exclusively(const std::string& key, const std::stop_token& stop,
                           absl::FunctionRef<absl::Status()> work,
                           Store::Purpose purpose = Store::kToWrite) {
    return busy_keys.With("changing " + key, stop, [&] {
      return store ? store->Exclusively(key, stop, work, purpose) : work();
    });
  }

  int work_niceness = 0;                // See niceness.h. Set before any work.
  std::optional<size_t> refresh_bytes;  // See --refresh-after.
  // The process ends with one command, so nothing is left to the background.
  bool is_brief = false;
  Log log;
  Metrics metrics;
  ThreadPool pool;
  MemoryBudget budget;
  Cache cache;                   // Its values hold reservations, so it follows the budget.
  KeyedMutex busy_keys;          // Of things that are being loaded or made.
  std::unique_ptr<Store> store;  // Null without a data directory.
  Background background;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_ENVIRONMENT_H_
