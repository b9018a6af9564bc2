#ifndef SCHURVEC_CORE_EMBED_METHODS_NETMF_H_
#define SCHURVEC_CORE_EMBED_METHODS_NETMF_H_

#include "core/dense/symmetric.h"
#include "core/embed/methods/plain_graph.h"

namespace schurvec {

// max(0, ln(volume / W * sum over r = 1..W of (D^-1 A)^r D^-1)), from Qiu et al., WSDM 2018. From a
// window of 10 on, the sum is over the top 256 eigenpairs only, with negative terms clipped.
absl::StatusOr<UpperPanels> NetMfMatrix(const PlainGraph& graph, uint32_t window,
                                        const Execution& execution);

// The same for a window of 1, which has entries only at the edges.
SparseMatrix LineMatrix(const PlainGraph& graph);

double NetMfBytes(GraphSize graph, uint32_t window, size_t threads);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_NETMF_H_
