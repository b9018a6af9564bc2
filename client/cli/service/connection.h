#ifndef SCHURVEC_CLIENT_CLI_SERVICE_CONNECTION_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_CONNECTION_H_

#include <cstdint>
#include <optional>
#include <string>

#include "client/cli/flags/flags.h"
#include "client/cli/invocation.h"
#include "client/client.h"
#include "core/embed/named_vectors.h"
#include "core/graph/graph.h"
#include "server/server.h"

namespace schurvec::cli {

// The service that a command talks to: the one at --server, or else one in this process.
class Connection {
 public:
  void Declare(const Flags& flags);

  bool is_remote() const { return !address_.empty(); }

  // Whether graphs and embeddings outlast this command.
  bool keeps_results() const { return is_remote() || !data_dir_.empty(); }

  // Whether a GRAPH or EMBEDDING argument is a path, rather than something that the service holds.
  bool MeansFile(const std::string& argument) const;

  // Refuses flags that do not go together. Open() does this too.
  absl::Status Check() const;

  absl::Status Open(Invocation& invocation);

  // Open(), for a service in this process that only has these vectors. Returns their id.
  absl::StatusOr<std::string> OpenOn(NamedVectors vectors, std::optional<Graph> graph,
                                     Invocation& invocation);
  // For a command about what the service holds: warns if it is new, and so holds nothing.
  absl::Status OpenLasting(Invocation& invocation);

  // Sends later calls that name no graph to the replica that serves this one.
  void RouteTo(const std::string& graph) { call_.graph = graph; }

  // After Open(). Pass call() to each call: it carries --timeout and Ctrl-C.
  const client::Client& client() const { return *client_; }
  const client::CallOptions& call() const { return call_; }

 private:
  bool HasTlsFlag() const;
  absl::StatusOr<client::ClientOptions> RemoteOptions(Console& console) const;

  std::string address_;
  bool tls_ = false;
  std::string tls_ca_;
  std::string tls_certificate_;
  std::string tls_key_;
  std::string tls_server_name_;
  std::string token_file_;
  std::optional<int> retries_;
  std::optional<double> timeout_seconds_;
  std::string data_dir_;
  uint64_t memory_limit_ = 0;

  // A service in this process runs until the process ends. What it has acknowledged is on disk
  // already, so shutting it down would only cost time.
  server::Server* local_ = nullptr;
  std::optional<client::Client> client_;
  client::CallOptions call_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_CONNECTION_H_
