#ifndef SCHURVEC_CORE_EMBED_METHODS_POOLED_PLACER_H_
#define SCHURVEC_CORE_EMBED_METHODS_POOLED_PLACER_H_

#include <memory>

#include "core/embed/methods/methods.h"

namespace schurvec::pooled {

absl::StatusOr<std::unique_ptr<const Placer>> MakePlacer(const EmbedInput& input,
                                                         const Embedding& embedding,
                                                         std::shared_ptr<const LinearSystem> unused,
                                                         const Execution& execution);

double PlacingBytes(const JobShape& job, size_t queries);

}  // namespace schurvec::pooled

#endif  // SCHURVEC_CORE_EMBED_METHODS_POOLED_PLACER_H_
