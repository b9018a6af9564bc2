#ifndef SCHURVEC_CORE_IO_TABLES_TWO_SIDES_H_
#define SCHURVEC_CORE_IO_TABLES_TWO_SIDES_H_

#include <string>

#include "core/io/tables/doubts.h"

// The doubt that a table numbers two kinds of thing, each on its own, so that user 7 and film 7
// have become one vertex.
namespace schurvec {

// Whether the header names two kinds, as "userId,movieId" does.
bool NamesTwoKinds(const SampledTable& table);

// Whether the rows go on with a rating and a time.
bool HoldsTimedRatings(const SampledTable& table);

// Whether the ids alone look like two numberings.
bool HasTwoRanges(const IdSample& ids);

// A warning if some id is on both sides, and either the ids or the `table`, if any, suggest two
// kinds.
std::string DoubtTwoSides(const IdSample& ids, const SampledTable* table);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_TWO_SIDES_H_
