#ifndef SCHURVEC_SERVER_SERVER_H_
#define SCHURVEC_SERVER_SERVER_H_

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "core/embed/named_vectors.h"
#include "core/graph/graph.h"
#include "server/server_options.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace schurvec::server {

// The whole service, running on its own threads. Link `schurvec_server`. Thread-safe.
class Server {
 public:
  // Returns once calls are being served. A mistake in `options`, or in a file that they name, is
  // INVALID_ARGUMENT.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options);

  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  // Shuts down with no grace, unless that has been done.
  ~Server();

  // Reaches the service without a socket.
  std::shared_ptr<grpc::Channel> InProcessChannel();

  // Lets calls query vectors from a file, with the edges of any `graph`. Returns their id. The
  // server must have no data directory.
  absl::StatusOr<std::string> HoldVectors(NamedVectors vectors, std::optional<Graph> graph);

  // HOST:PORT with the port that was bound, or empty if there is no such socket.
  const std::string& address() const;
  const std::string& http_address() const;
  const std::string& api_address() const;

  // Takes up the token and TLS files that have changed, or with `all` reads every one again. Call
  // it about every second, from one thread.
  void ReloadSecrets(bool all);

  // Reports "not ready" and turns new calls away, gives running calls and jobs up to `grace` to
  // finish, and cancels the rest. Returns as soon as nothing is running.
  void Shutdown(std::chrono::milliseconds grace);

 private:
  struct Parts;
  explicit Server(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_SERVER_H_
