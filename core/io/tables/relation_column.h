#ifndef SCHURVEC_CORE_IO_TABLES_RELATION_COLUMN_H_
#define SCHURVEC_CORE_IO_TABLES_RELATION_COLUMN_H_

#include <cstddef>
#include <optional>

#include "core/io/tables/table_sample.h"

namespace schurvec {

// Which of the three columns from `first` on holds the relations of triples, if their values leave
// no doubt. A relation is a word, so this never holds of a table of numbers.
std::optional<size_t> FindRelationColumn(SampleRows data, size_t first);

// Whether the middle one could relate heads and tails that have no name in common, as in "drug
// treats disease". So could a column of targets, with a remark after it.
bool MayRelateTwoKinds(SampleRows data, size_t first);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_RELATION_COLUMN_H_
