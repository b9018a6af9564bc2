#ifndef SCHURVEC_CLIENT_CLI_SERVICE_FRAME_FLAGS_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_FRAME_FLAGS_H_

#include <optional>
#include <string>

#include "client/cli/files/embedding_file.h"
#include "client/cli/service/task.h"
#include "core/embed/options.h"

namespace schurvec::cli {

// `--frame BASE`, where BASE is a file of vectors, or an id or a name that the service knows.
class FrameFlags {
 public:
  void Declare(const Flags& flags);

  // Task::Prepare(), and the other quick steps: finds or reads any base, and checks the options.
  absl::Status Prepare(const RequestedOptions& options, Task& task, const std::string& output,
                       Invocation& invocation);

  // For the request's `frame`. A name has become an id, so a retry has the same base even if the
  // first try moved that name.
  const std::string& base_id() const { return base_id_; }

  // For the request's call. It refers to this object.
  client::CallOptions Call(const Task& task) const;

 private:
  absl::Status ReadBase(const RequestedOptions& options, const Task& task, Console& console);
  absl::Status FindBase(RequestedOptions options, const Task& task);

  std::string argument_;
  std::string names_path_;
  std::string base_id_;
  std::optional<EmbeddingFile> file_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_FRAME_FLAGS_H_
