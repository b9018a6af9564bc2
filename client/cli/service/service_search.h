#ifndef SCHURVEC_CLIENT_CLI_SERVICE_SERVICE_SEARCH_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_SERVICE_SEARCH_H_

#include <functional>
#include <span>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "client/cli/display/console.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/service/connection.h"
#include "client/client.h"

namespace schurvec::cli {

struct NamedNeighbor {
  absl::string_view name;
  float similarity;
  const v1::Vertices* reasons = nullptr;  // Of a pick that is explained.
};

// Takes the neighbours of one query, whose name is empty if it is a vector.
using NeighborSink =
    std::function<absl::Status(absl::string_view query, std::span<const NamedNeighbor>)>;

// For a stream of lists. `list` is the file that its vertices came from, or null. All must outlive
// it.
client::BulkNeighborsHandlers HandlersFor(const NeighborSink& sink, const VertexFile* list,
                                          Console& console);

// Asks for the neighbours of the queries in `request`.
absl::Status AskNeighbors(const Connection& connection, v1::BulkNeighborsRequest request,
                          size_t dimension, const NeighborSink& sink, const VertexFile* list,
                          Console& console);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_SERVICE_SEARCH_H_
