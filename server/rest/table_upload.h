#ifndef SCHURVEC_SERVER_REST_TABLE_UPLOAD_H_
#define SCHURVEC_SERVER_REST_TABLE_UPLOAD_H_

#include <stop_token>
#include <string>

#include "absl/functional/function_ref.h"
#include "core/io/read_options.h"
#include "schurvec/v1/resources.pb.h"

namespace schurvec::server {

// Reserves what its caller holds, and returns the next few kilobytes of a body, or none at its end.
using BodySource = absl::FunctionRef<absl::StatusOr<std::string>(size_t held_bytes)>;

// Reads a table of edges as it arrives, and calls `take` with each batch of them in `edges`. No
// other format is read and nothing is unpacked, since the budget could not bound that.
absl::Status ReadTableUpload(BodySource body, const ReadOptions& options,
                             const std::stop_token& stop, v1::EdgeBatch& edges,
                             absl::FunctionRef<absl::Status()> take);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_TABLE_UPLOAD_H_
