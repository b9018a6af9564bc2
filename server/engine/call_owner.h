#ifndef SCHURVEC_SERVER_ENGINE_CALL_OWNER_H_
#define SCHURVEC_SERVER_ENGINE_CALL_OWNER_H_

#include <stop_token>
#include <string>
#include <typeindex>
#include <utility>

#include "absl/status/statusor.h"
#include "core/embed/queries/owner.h"
#include "server/engine/environment.h"
#include "server/memory/memory_budget.h"

namespace schurvec::server {

// Lends one call the server's threads and memory, and keeps what it derives in the cache.
class CallOwner final : public Owner {
 public:
  // What a model's values are cached under.
  struct Subject {
    std::string key;
    std::string graph_fingerprint;
    std::string model_id;
  };

  CallOwner(Environment& environment, std::stop_token stop, Subject subject = {})
      : environment_(environment), stop_(std::move(stop)), subject_(std::move(subject)) {}

  size_t threads() const override { return environment_.pool.threads(); }
  size_t memory_limit() const override { return environment_.budget.limit(); }

 private:
  Keepsake keepsake() override;
  absl::StatusOr<Held> MakeAny(const Need& need, const Maker& make) override;
  absl::StatusOr<Held> KeepAny(std::type_index type, const Need& need, Maker make) override;
  Held FindAny(std::type_index type) override;
  void ReplaceAny(std::type_index type, Made made) override;

  absl::StatusOr<Made> Run(const Need& need, const Maker& make, Use use_of_result);

  Environment& environment_;
  const std::stop_token stop_;
  const Subject subject_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_CALL_OWNER_H_
