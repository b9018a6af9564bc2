#ifndef SCHURVEC_CORE_EMBED_METHODS_NETSMF_H_
#define SCHURVEC_CORE_EMBED_METHODS_NETSMF_H_

#include "core/dense/symmetric.h"
#include "core/embed/methods/plain_graph.h"
#include "core/embed/options.h"

namespace schurvec {

// The NetMF matrix for the exact sum, estimated from N = rounds * window * edges sampled paths (Qiu
// et al., WWW 2019): max(0, ln(volume^2 / 2N * D^-1 (Q + Q') D^-1)), where Q counts their ends.
absl::StatusOr<SparseMatrix> NetSmfMatrix(const PlainGraph& graph, const EmbedOptions& options,
                                          const Execution& execution);

double NetSmfBytes(GraphSize graph, const EmbedOptions& options, size_t threads);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_NETSMF_H_
