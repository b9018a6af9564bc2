#ifndef SCHURVEC_CLIENT_CLI_SERVICE_TASK_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_TASK_H_

#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/flags/reading_flags.h"
#include "client/cli/service/connection.h"
#include "client/cli/service/upload_file.h"

namespace schurvec::cli {

// A graph, its terminals and the service that works on them: `GRAPH --terminals FILE`, with the
// flags for reading and connecting. Call Prepare(), Load() and WithTerminals(), in that order.
class Task {
 public:
  void Declare(const Flags& flags);

  // The quick steps, so that a mistake is found before a large graph is read: checks the paths,
  // reads the terminals and connects. `output` may be empty.
  absl::Status Prepare(const std::string& output, Invocation& invocation);

  // Uploads the graph if it is a file.
  absl::StatusOr<ServedGraph> Load(Invocation& invocation) const;

  // Runs `call` with the terminals; see VertexFile::Use().
  absl::Status WithTerminals(Console& console,
                             absl::FunctionRef<absl::Status(v1::Vertices)> call) const;

  // Unset means every vertex, or all of one --side.
  const std::optional<VertexFile>& terminals() const { return terminals_; }
  const Connection& connection() const { return connection_; }

  // As they were given.
  const std::string& graph() const { return graph_; }
  const std::string& terminals_path() const { return terminals_path_; }
  const ReadingFlags& reading() const { return reading_; }

 private:
  std::string graph_;
  std::string terminals_path_;
  std::string side_prefix_;
  bool skip_unknown_ = false;
  ReadingFlags reading_;
  Connection connection_;
  std::optional<VertexFile> terminals_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_TASK_H_
