#ifndef SCHURVEC_SERVER_STORE_BACKUP_H_
#define SCHURVEC_SERVER_STORE_BACKUP_H_

#include <cstddef>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"

namespace schurvec::server {

struct CopiedCounts {
  size_t graphs = 0;
  size_t embeddings = 0;  // Without those that were there already.
  size_t names = 0;
};

// Copies the graphs, logs, indexes, embeddings and names of one data directory into another, while
// servers may use either. Graphs and names that `to` has already are replaced, and whatever else it
// has stays. `from` is only read. Every checksum is checked; a damaged file is left out, and is
// reported once all the rest is copied.
absl::StatusOr<CopiedCounts> CopyStore(const std::string& from, const std::string& to,
                                       const std::stop_token& stop);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_BACKUP_H_
