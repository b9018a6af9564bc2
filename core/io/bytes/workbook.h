#ifndef SCHURVEC_CORE_IO_BYTES_WORKBOOK_H_
#define SCHURVEC_CORE_IO_BYTES_WORKBOOK_H_

#include <string>

#include "absl/status/statusor.h"
#include "core/io/bytes/archive.h"
#include "core/io/bytes/input.h"

namespace schurvec {

// Whether `archive` is an .xlsx file.
bool IsWorkbook(const Archive& archive);

// A sheet as tab-separated text, so that it is read as any other table is. `sheet` is its name or
// its position from 1. If that is empty, it is the one with a name such as "Edges", or else the
// first visible one that has cells. Numbers are written to be read with `mark`.
absl::StatusOr<Input> OpenSheet(const Archive& workbook, const std::string& sheet,
                                DecimalMark mark = DecimalMark::kAuto);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_WORKBOOK_H_
