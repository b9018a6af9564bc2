#include "core/embed/queries/local_owner.h"

#include <chrono>
#include <utility>

#include "core/base/status.h"

namespace schurvec {

absl::StatusOr<Owner::Made> LocalOwner::Run(const Need& need, const Maker& make) const {
  SCHURVEC_RETURN_IF_ERROR(execution_.CheckNotCancelled());
  SCHURVEC_RETURN_IF_ERROR(execution_.CheckFits(need.bytes + static_cast<double>(need.held_bytes),
                                                need.what, "raise the memory limit"));
  return make(execution_);
}

Owner::Keepsake LocalOwner::keepsake() {
  return {[place = shelf_.for_life_] { return place->load() ? *place->load() : ""; },
          [place = shelf_.for_life_](const std::string& bytes) {
            *place = std::make_shared<const std::string>(bytes);
          }};
}

absl::StatusOr<Owner::Held> LocalOwner::MakeAny(const Need& need, const Maker& make) {
  SCHURVEC_ASSIGN_OR_RETURN(Made made, Run(need, make));
  return std::move(made.value);
}

absl::StatusOr<Owner::Held> LocalOwner::KeepAny(std::type_index type, const Need& need,
                                                Maker make) {
  if (Held found = FindAny(type)) return found;
  std::unique_lock turn(shelf_.making_, std::defer_lock);
  while (!turn.try_lock_for(std::chrono::milliseconds(20))) {
    SCHURVEC_RETURN_IF_ERROR(execution_.CheckNotCancelled());
  }
  if (Held found = FindAny(type)) return found;
  SCHURVEC_ASSIGN_OR_RETURN(const Made made, Run(need, make));
  ReplaceAny(type, made);
  return made.value;
}

void LocalOwner::ReplaceAny(std::type_index type, Made made) {
  const std::lock_guard lock(shelf_.mutex_);
  shelf_.kept_[type] = std::move(made);
}

Owner::Held LocalOwner::FindAny(std::type_index type) {
  const std::lock_guard lock(shelf_.mutex_);
  const auto found = shelf_.kept_.find(type);
  return found == shelf_.kept_.end() ? nullptr : found->second.value;
}

}  // namespace schurvec
