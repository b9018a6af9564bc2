#ifndef SCHURVEC_SERVER_STORE_UPDATE_LOG_H_
#define SCHURVEC_SERVER_STORE_UPDATE_LOG_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/file_system.h"

namespace schurvec::server {

// The log at the end of a graph's file: entries, each in a frame with two checksums. It is only
// ever appended to, so a reader needs no lock.

std::string Framed(const std::string& entry);

// The entries from `offset` on, which then moves past them. An entry that is torn, or is still
// being written, ends them. One that is bad though a good one follows is DATA_LOSS.
absl::StatusOr<std::vector<std::string>> ReadLog(const ReadableFile& file, uint64_t& offset);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_UPDATE_LOG_H_
