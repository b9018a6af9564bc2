#ifndef SCHURVEC_CLIENT_CLI_SERVICE_UPLOAD_FILE_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_UPLOAD_FILE_H_

#include <string>

#include "client/cli/flags/reading_flags.h"
#include "client/cli/service/connection.h"

namespace schurvec::cli {

struct ServedGraph {
  v1::Graph graph;
  double read_seconds = 0;    // Reading the file, while its edges were sent.
  double upload_seconds = 0;  // From the end of the file until the service had built the graph.
};

// Notes any edges that were merged or dropped on their way into `graph`.
void NoteCleanup(const v1::Graph& graph, Console& console);

// Sends the graph at `path` as it is read, and notes its cleanup.
absl::StatusOr<ServedGraph> UploadFile(const std::string& path, const std::string& name,
                                       const ReadingFlags& reading, const Connection& connection,
                                       Invocation& invocation);

// Makes sure that the service has the graph that a GRAPH argument means. A file is uploaded under
// its absolute path. Anything else is the name of a graph that is there already.
absl::StatusOr<ServedGraph> ServeGraph(const std::string& argument, const ReadingFlags& reading,
                                       const Connection& connection, Invocation& invocation);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_UPLOAD_FILE_H_
