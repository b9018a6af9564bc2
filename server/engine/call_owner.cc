#include "server/engine/call_owner.h"

#include <memory>

#include "core/base/status.h"
#include "server/base/niceness.h"
#include "server/engine/workspace.h"
#include "server/store/codec.h"
#include "server/store/record.h"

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

// In the store, or without one in the cache. Of two servers that make it at once, the first wins
// from then on.
Owner::Keepsake CallOwner::keepsake() {
  const auto load = [&environment = environment_, id = subject_.model_id] {
    if (const auto cached = environment.cache.Find<std::string>(id)) return *cached;
    const auto read = [](const RecordReader& record) -> absl::StatusOr<std::string> {
      return record.summary();
    };
    return environment.store ? environment.store->Get(MixKey(id), read).value_or("") : "";
  };
  const auto save = [&environment = environment_, id = subject_.model_id,
                     load](const std::string& bytes) {
    if (!environment.store) {
      environment.cache.Put(id, std::make_shared<const std::string>(bytes), {bytes.size()});
    } else if (load().size() != bytes.size()) {
      environment.store->Put({.key = MixKey(id), .summary = bytes, .is_new = true}).IgnoreError();
    }
  };
  return {load, save};
}

absl::StatusOr<Owner::Held> CallOwner::MakeAny(const Need& need, const Maker& make) {
  SCHURVEC_ASSIGN_OR_RETURN(Made made,
                            Run(need, make, need.effort == kLight ? Use::kCall : Use::kData));
  return std::move(made.value);
}

absl::StatusOr<Owner::Held> CallOwner::KeepAny(std::type_index type, const Need& need, Maker make) {
  if (Held found = FindAny(type)) return found;
  // It goes on if the caller leaves, or one whose deadline is too short would never be served.
  const auto work = [=, &environment = environment_, subject = subject_,
                     make = std::move(make)](const std::stop_token& stop) -> absl::StatusOr<Held> {
    CallOwner own(environment, stop, subject);
    if (Held found = own.FindAny(type)) return found;
    SCHURVEC_ASSIGN_OR_RETURN(Made made, own.Run(need, make, Use::kData));
    own.ReplaceAny(type, {made.value, made.bytes + static_cast<double>(need.held_bytes)});
    return std::move(made.value);
  };
  return environment_.background.Await(type.name() + subject_.key, work, stop_);
}

void CallOwner::ReplaceAny(std::type_index type, Made made) {
  environment_.cache.PutAny({type, subject_.key}, std::move(made.value),
                            {static_cast<size_t>(made.bytes), subject_.graph_fingerprint});
}

Owner::Held CallOwner::FindAny(std::type_index type) {
  return environment_.cache.FindAny({type, subject_.key});
}

}  // namespace schurvec::server
