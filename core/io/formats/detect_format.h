#ifndef SCHURVEC_CORE_IO_FORMATS_DETECT_FORMAT_H_
#define SCHURVEC_CORE_IO_FORMATS_DETECT_FORMAT_H_

#include "absl/status/statusor.h"
#include "core/io/bytes/text_reader.h"
#include "core/io/read_options.h"

namespace schurvec {

// The format of a text file, by its content, and where that leaves doubt by its extension.
// kEdgeList stands for any table of edges. Notes a choice that the user might not expect.
absl::StatusOr<GraphFormat> DetectTextFormat(TextReader& text, const ReadOptions& options);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_DETECT_FORMAT_H_
