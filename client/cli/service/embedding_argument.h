#ifndef SCHURVEC_CLIENT_CLI_SERVICE_EMBEDDING_ARGUMENT_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_EMBEDDING_ARGUMENT_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/flags/flags.h"
#include "client/cli/flags/reading_flags.h"
#include "client/cli/invocation.h"
#include "client/cli/service/connection.h"

namespace schurvec::cli {

// The EMBEDDING argument of a command: an id or a name that the service knows, or a file of
// vectors. A file is given to a service in this process, so a command has one way to ask.
class EmbeddingArgument {
 public:
  void Declare(const Flags& flags);

  bool is_file() const { return connection_.MeansFile(argument_); }
  // The files that Open() may read.
  std::vector<std::string> paths() const {
    return {is_file() ? argument_ : "", names_path_, is_file() ? graph_ : ""};
  }

  // Connects, and waits for the job that is making the embedding if there is one. Later calls go to
  // the replica of its graph. Beside a file, --graph is read if the query `needs_edges`.
  absl::StatusOr<v1::Embedding> Open(Invocation& invocation, const ReadingFlags& reading,
                                     bool needs_edges = false);

  // For a request about all rows. Those of a file keep their order.
  const v1::Vertices& all_rows() const { return all_rows_; }

  const Connection& connection() const { return connection_; }

 private:
  absl::StatusOr<std::string> OpenFile(Invocation& invocation, const ReadingFlags& reading,
                                       bool needs_edges);
  absl::StatusOr<std::optional<v1::Job>> LatestJob() const;

  std::string argument_;
  std::string names_path_;
  std::string graph_;
  Connection connection_;
  v1::Vertices all_rows_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_EMBEDDING_ARGUMENT_H_
