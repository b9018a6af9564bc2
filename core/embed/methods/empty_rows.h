#ifndef SCHURVEC_CORE_EMBED_METHODS_EMPTY_ROWS_H_
#define SCHURVEC_CORE_EMBED_METHODS_EMPTY_ROWS_H_

#include "core/embed/embed.h"

namespace schurvec {

// A row is *empty* if it is zero, or so short that its direction is only rounding noise: below this
// share of the root mean square length.
inline constexpr double kEmptyRowShare = 1e-3;

// Counts the zero rows of `embedding`, and adds a warning that counts all the empty ones.
void WarnOfEmptyRows(const EmbedInput& input, Embedding& embedding);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_EMPTY_ROWS_H_
