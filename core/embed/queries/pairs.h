#ifndef SCHURVEC_CORE_EMBED_QUERIES_PAIRS_H_
#define SCHURVEC_CORE_EMBED_QUERIES_PAIRS_H_

#include <memory>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/embed/queries/model.h"
#include "core/embed/queries/nearest.h"
#include "core/embed/queries/selection.h"
#include "core/graph/name_list.h"

namespace schurvec {

// `ends` has the two vertices of each pair in turn.
absl::StatusOr<Selection> SelectPairs(const Model& model, std::shared_ptr<const NameList> ends);

// Sends the similarity of each pair from `offset` on.
absl::Status ScorePairs(const Model& model, const Selection& ends, Similarity similarity,
                        size_t offset, absl::FunctionRef<absl::Status(float)> sink);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_PAIRS_H_
