#ifndef SCHURVEC_CORE_IO_BYTES_GZIP_H_
#define SCHURVEC_CORE_IO_BYTES_GZIP_H_

#include <string>

#include "core/io/bytes/input.h"

namespace schurvec {

// The contents of one or more gzip members, to be called `file_name`. Checks every checksum.
Input Gunzip(Input compressed, std::string file_name);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_GZIP_H_
