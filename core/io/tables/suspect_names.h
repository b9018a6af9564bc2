#ifndef SCHURVEC_CORE_IO_TABLES_SUSPECT_NAMES_H_
#define SCHURVEC_CORE_IO_TABLES_SUSPECT_NAMES_H_

#include "core/io/bytes/input.h"
#include "core/io/tables/edge_columns.h"
#include "core/io/tables/table_sample.h"

namespace schurvec {

// Names are taken exactly as written. This notes on `origin` when the sample suggests that the
// writer did not mean that: "1.0" for a number.
void NoteSuspectNames(SampleRows data, const EdgeColumns& columns, const Origin& origin);

// A warning if the separator also stands inside names such as NetworkX's "(0, 1)".
std::string DoubtCutTuples(SampleRows data);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_SUSPECT_NAMES_H_
