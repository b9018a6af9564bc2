#ifndef SCHURVEC_CORE_IO_BYTES_PARTS_H_
#define SCHURVEC_CORE_IO_BYTES_PARTS_H_

#include <string>

#include "absl/status/statusor.h"
#include "core/io/bytes/input.h"

namespace schurvec {

// Input::Open(), but a folder stands for the files "part*" and "0.part" in it and in its subfolders
// "key=value", as Spark, Hadoop and Dask write a table. They come end to end as UTF-8, with any
// header that they share kept once, and errors name the part and its line. `encoding` is as for
// ConvertToUtf8().
absl::StatusOr<Input> OpenFileOrParts(const std::string& path, const std::string& encoding);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_PARTS_H_
