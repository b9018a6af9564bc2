#include "client/cli/service/local_server.h"

#include "core/base/machine.h"
#include "core/base/status.h"
#include "server/server.h"

namespace schurvec::cli {

size_t DefaultThreads() { return FindMachineShare("/sys/fs/cgroup").threads; }

absl::StatusOr<std::shared_ptr<grpc::Channel>> StartLocalServer(const LocalServerOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(std::unique_ptr<server::Server> server,
                            server::Server::Start({.threads = options.threads,
                                                   .memory_limit = options.memory_limit,
                                                   .data_dir = options.data_dir}));
  // What it has acknowledged is already on disk, so shutting it down would only cost time.
  return server.release()->InProcessChannel();
}

}  // namespace schurvec::cli
