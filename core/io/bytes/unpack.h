#ifndef SCHURVEC_CORE_IO_BYTES_UNPACK_H_
#define SCHURVEC_CORE_IO_BYTES_UNPACK_H_

#include <variant>

#include "absl/status/statusor.h"
#include "core/io/bytes/archive.h"
#include "core/io/bytes/input.h"

namespace schurvec {

// The bytes of one file, or an archive that is one document: a .npz file or an .xlsx workbook.
using Unpacked = std::variant<Input, Archive>;

// Takes off every layer of compression and archiving, which it knows by content alone. From an
// archive it picks the one member that holds data, passing over READMEs and the like.
absl::StatusOr<Unpacked> Unpack(Input input);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_UNPACK_H_
