#ifndef SCHURVEC_CLIENT_CLI_SERVICE_EMBEDDING_ARGUMENT_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_EMBEDDING_ARGUMENT_H_

#include <string>

#include "client/cli/files/embedding_file.h"
#include "client/cli/service/connection.h"

namespace schurvec::cli {

// The EMBEDDING argument of a command: a file of vectors, or an id or a name that the service
// knows.
class EmbeddingArgument {
 public:
  void Declare(const Flags& flags);

  // Whether to call ReadFile(), which starts no server, rather than Find().
  bool is_file() const { return connection_.MeansFile(argument_); }

  // The files that ReadFile() reads.
  std::vector<std::string> paths() const { return {is_file() ? argument_ : "", names_path_}; }

  absl::StatusOr<EmbeddingFile> ReadFile(const ListOptions& options) const;

  // Connects, and waits for the job that is making the embedding if there is one. Later calls go to
  // the replica of its graph.
  absl::StatusOr<v1::Embedding> Find(Invocation& invocation);

  const std::string& graph() const { return graph_; }  // From --graph.
  const Connection& connection() const { return connection_; }

 private:
  absl::StatusOr<std::optional<v1::Job>> LatestJob() const;

  std::string argument_;
  std::string names_path_;
  std::string graph_;
  Connection connection_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_EMBEDDING_ARGUMENT_H_
