#ifndef SCHURVEC_CLIENT_CLI_SERVICE_FRAME_FLAGS_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_FRAME_FLAGS_H_

#include <optional>
#include <string>
#include <utility>

#include "client/cli/display/console.h"
#include "client/cli/flags/flags.h"
#include "client/cli/invocation.h"
#include "client/cli/service/task.h"
#include "client/cli/service/upload_file.h"
#include "core/embed/options.h"
#include "core/io/read_vectors.h"
#include "proto/option_messages.h"

namespace schurvec::cli {

// `--frame BASE`, where BASE is a file of vectors, or an id or a name that the service knows.
class FrameFlags {
 public:
  void Declare(const Flags& flags);

  // Task::Prepare(), and the other quick steps: finds or reads any base, and checks the options.
  absl::Status Prepare(const RequestedOptions& options, Task& task, const std::string& output,
                       Invocation& invocation);

  // A request for a job. A name of a base has become an id, so a retry has the same base
  // even if the first try moved that name.
  template <typename Request>
  Request RequestFor(const ServedGraph& served, v1::Vertices terminals,
                     const RequestedOptions& options) const {
    Request request;
    request.set_graph(served.graph.name());
    if constexpr (requires { request.frame(); }) request.set_frame(base_id_);
    *request.mutable_terminals() = std::move(terminals);
    *request.mutable_coarsen_options() = CoarsenMessage(options);
    *request.mutable_embed_options() = EmbedMessage(options);
    return request;
  }

  // The frame that a file of vectors says it is in, if any. The service sees only its vectors.
  std::string id_in_file() const { return file_ ? file_->frame_id : ""; }

  // For the request's call. It refers to this object.
  client::CallOptions Call(const Task& task) const;

 private:
  absl::Status ReadBase(const RequestedOptions& options, const Task& task, Console& console);
  absl::Status FindBase(RequestedOptions options, const Task& task);

  std::string argument_;
  std::string names_path_;
  std::string base_id_;
  std::optional<VectorsFile> file_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_FRAME_FLAGS_H_
