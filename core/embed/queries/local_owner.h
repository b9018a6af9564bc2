#ifndef SCHURVEC_CORE_EMBED_QUERIES_LOCAL_OWNER_H_
#define SCHURVEC_CORE_EMBED_QUERIES_LOCAL_OWNER_H_

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <typeindex>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/embed/queries/owner.h"

namespace schurvec {

// The owner of a model in a program that has no memory budget of its own. It never evicts.
class LocalOwner final : public Owner {
 public:
  // What the calls to one model share. Thread-safe.
  class Shelf {
   public:
    // With what `earlier` keeps for life, for the same index after a refresh.
    explicit Shelf(const Shelf* earlier = nullptr)
        : for_life_(earlier != nullptr
                        ? earlier->for_life_
                        : std::make_shared<std::atomic<std::shared_ptr<const std::string>>>()) {}

   private:
    friend class LocalOwner;

    std::timed_mutex making_;
    std::mutex mutex_;
    std::map<std::type_index, Made> kept_;
    std::shared_ptr<std::atomic<std::shared_ptr<const std::string>>> for_life_;
  };

  // Both must outlive this.
  LocalOwner(Shelf& shelf, const Execution& execution) : shelf_(shelf), execution_(execution) {}

  size_t threads() const override { return execution_.threads(); }
  size_t memory_limit() const override { return execution_.memory_limit(); }

 private:
  Keepsake keepsake() override;
  absl::StatusOr<Held> MakeAny(const Need& need, const Maker& make) override;
  absl::StatusOr<Held> KeepAny(std::type_index type, const Need& need, Maker make) override;
  Held FindAny(std::type_index type) override;
  void ReplaceAny(std::type_index type, Made made) override;

  absl::StatusOr<Made> Run(const Need& need, const Maker& make) const;

  Shelf& shelf_;
  const Execution& execution_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_LOCAL_OWNER_H_
