#include "server/engine/workspace.h"

#include <algorithm>

namespace schurvec::server {

Workspace::Workspace(Environment& environment, Options options)
    : budget_(environment.budget),
      options_(std::move(options)),
      memory_(budget_, options_.use),
      execution_(
          environment.pool,
          {.stop = options_.stop,
           .on_progress = options_.on_progress,
           .memory_limit = budget_.capacity() - std::min(budget_.capacity(), options_.input_bytes),
           .reserve = [this](size_t bytes) { return GrowTo(bytes); }}) {}

absl::Status Workspace::Reserve(double bytes, absl::string_view what, absl::string_view advice) {
  SCHURVEC_RETURN_IF_ERROR(
      budget_.CheckCanFit(bytes + static_cast<double>(options_.input_bytes), what, advice));
  return GrowTo(static_cast<size_t>(bytes));
}

absl::Status Workspace::GrowTo(size_t bytes) {
  const std::lock_guard lock(mutex_);
  const Turn turn = memory_.bytes() == 0 ? options_.first_turn : Turn::kAtOnce;
  SCHURVEC_RETURN_IF_ERROR(memory_.GrowTo(bytes, options_.stop, turn));
  if (options_.on_reserve) options_.on_reserve(memory_.bytes());
  return absl::OkStatus();
}

}  // namespace schurvec::server
