#ifndef SCHURVEC_CLIENT_CLI_SERVICE_SERVICE_SEARCH_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_SERVICE_SEARCH_H_

#include <functional>
#include <span>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "client/cli/service/connection.h"

namespace schurvec::cli {

struct NamedNeighbor {
  absl::string_view name;
  float similarity;
};

// Takes the neighbours of one query, whose name is empty if it is a vector.
using NeighborSink =
    std::function<absl::Status(absl::string_view query, std::span<const NamedNeighbor>)>;

// Asks for the neighbours of the queries in `request`.
absl::Status AskNeighbors(const Connection& connection, v1::BulkNeighborsRequest request,
                          size_t dimension, const NeighborSink& sink);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_SERVICE_SEARCH_H_
