#ifndef SCHURVEC_CORE_EMBED_METHODS_NETMFSC_PLACER_H_
#define SCHURVEC_CORE_EMBED_METHODS_NETMFSC_PLACER_H_

#include <memory>

#include "core/embed/methods/methods.h"

namespace schurvec {

absl::StatusOr<std::unique_ptr<const Placer>> MakeNetMfScPlacer(
    const EmbedInput& input, const Embedding& embedding, std::shared_ptr<const LinearSystem> system,
    const Execution& execution);

double NetMfScPlacingBytes(const JobShape& job, size_t queries);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_NETMFSC_PLACER_H_
