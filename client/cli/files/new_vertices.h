#ifndef SCHURVEC_CLIENT_CLI_FILES_NEW_VERTICES_H_
#define SCHURVEC_CLIENT_CLI_FILES_NEW_VERTICES_H_

#include <string>
#include <utility>
#include <vector>

#include "client/cli/flags/reading_flags.h"
#include "client/cli/invocation.h"
#include "schurvec/v1/resources.pb.h"

namespace schurvec::cli {

// Reads a file of edges, each from a new vertex to a vertex of the graph. The new vertices come in
// the order in which they first appear. As in a graph, a repeated pair counts once unless there are
// weights, and then it adds up. Any features in `reading` are theirs too, and may bring more of
// them; `path` may then be empty.
absl::StatusOr<std::vector<v1::NewVertex>> ReadNewVertices(const std::string& path,
                                                           const ReadingFlags& reading,
                                                           Invocation& invocation);

inline constexpr size_t kBytesPerRequest = 1 << 20;

// Requests about `vertices`, each small enough to send.
template <typename Request>
std::vector<Request> RequestsFor(std::vector<v1::NewVertex> vertices) {
  std::vector<Request> requests;
  size_t bytes = 0;
  for (v1::NewVertex& vertex : vertices) {
    bytes += vertex.ByteSizeLong();
    if (requests.empty() || bytes > kBytesPerRequest) {
      requests.emplace_back();
      bytes = vertex.ByteSizeLong();
    }
    *requests.back().add_new_vertices() = std::move(vertex);
  }
  return requests;
}

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FILES_NEW_VERTICES_H_
