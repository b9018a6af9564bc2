#ifndef SCHURVEC_CORE_EMBED_QUERIES_INDEX_MODEL_H_
#define SCHURVEC_CORE_EMBED_QUERIES_INDEX_MODEL_H_

#include <memory>

#include "core/embed/index/index.h"
#include "core/embed/queries/model.h"
#include "core/embed/queries/owner.h"

namespace schurvec {

// `owner` must keep its values apart for each base of the index.
std::unique_ptr<Model> NewIndexModel(Index index, Owner& owner);

// Whether `owner` has the candidates' vectors, which the first search makes.
bool HasSearched(Owner& owner);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_INDEX_MODEL_H_
