#ifndef SCHURVEC_CLIENT_CLI_SERVICE_LOCAL_SERVER_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_LOCAL_SERVER_H_

#include <cstddef>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace grpc {
class Channel;
}  // namespace grpc

// The only part of the command line that knows the server's code.
namespace schurvec::cli {

// The cores that this process may use.
size_t DefaultThreads();

struct LocalServerOptions {
  size_t threads = 0;
  size_t memory_limit = 0;  // 0 follows the cgroup, or else the machine.
  std::string data_dir;     // Empty keeps nothing.
};

// Starts the real service in this process, where it runs until the process ends.
absl::StatusOr<std::shared_ptr<grpc::Channel>> StartLocalServer(const LocalServerOptions& options);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_LOCAL_SERVER_H_
