#ifndef SCHURVEC_CORE_EMBED_METHODS_WHOLE_MATRIX_H_
#define SCHURVEC_CORE_EMBED_METHODS_WHOLE_MATRIX_H_

#include "core/embed/embed.h"
#include "core/embed/methods/plain_graph.h"

namespace schurvec {

// NetMF, LINE and NetSMF: builds the method's square matrix for the coarse graph without its slack,
// or for the whole original graph if nothing coarsens it, and keeps the terminals' rows of its
// factors.
absl::StatusOr<Embedding> EmbedWholeMatrix(const EmbedInput& input, const Execution& execution);

double WholeMatrixBytes(GraphSize graph, size_t terminals, const EmbedOptions& options,
                        size_t threads);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_WHOLE_MATRIX_H_
