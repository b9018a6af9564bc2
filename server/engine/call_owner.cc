#include "server/engine/call_owner.h"

#include "core/base/status.h"
#include "server/base/niceness.h"
#include "server/engine/workspace.h"

namespace schurvec::server {

// Light work draws on the allowance for calls, so that no job holds it up.
absl::StatusOr<Owner::Made> CallOwner::Run(const Need& need, const Maker& make, Use use_of_result) {
  const bool light = need.effort == kLight;
  Workspace workspace(
      environment_,
      {.stop = stop_, .input_bytes = need.held_bytes, .use = light ? Use::kCall : Use::kWork});
  SCHURVEC_RETURN_IF_ERROR(workspace.Reserve(need.bytes, need.what, kRaiseMemoryLimit));
  SCHURVEC_ASSIGN_OR_RETURN(Made made, RunNicer(light ? 0 : environment_.work_niceness,
                                                [&] { return make(workspace.execution()); }));
  const auto held = std::move(workspace).Keep(std::move(made.value),
                                              static_cast<size_t>(made.bytes), use_of_result);
  return Made{Held(held, held->get()), made.bytes};
}

absl::StatusOr<Owner::Held> CallOwner::MakeAny(const Need& need, const Maker& make) {
  SCHURVEC_ASSIGN_OR_RETURN(Made made,
                            Run(need, make, need.effort == kLight ? Use::kCall : Use::kData));
  return std::move(made.value);
}

absl::StatusOr<Owner::Held> CallOwner::KeepAny(std::type_index type, const Need& need, Maker make) {
  if (Held found = FindAny(type)) return found;
  const auto find_or_make = [&]() -> absl::StatusOr<Held> {
    if (Held found = FindAny(type)) return found;
    SCHURVEC_ASSIGN_OR_RETURN(Made made, Run(need, make, Use::kData));
    const size_t bytes = static_cast<size_t>(made.bytes) + need.held_bytes;
    environment_.cache.PutAny({type, subject_.key}, made.value,
                              {bytes, subject_.graph_fingerprint});
    return std::move(made.value);
  };
  return environment_.busy_keys.With(type.name() + subject_.key, stop_, find_or_make);
}

Owner::Held CallOwner::FindAny(std::type_index type) {
  return environment_.cache.FindAny({type, subject_.key});
}

}  // namespace schurvec::server
