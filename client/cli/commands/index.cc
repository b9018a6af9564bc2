#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/display/console.h"
#include "client/cli/display/describe.h"
#include "client/cli/display/json.h"
#include "client/cli/flags/flags.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/invocation.h"
#include "client/cli/service/connection.h"
#include "client/cli/service/frame_flags.h"
#include "client/cli/service/task.h"
#include "client/cli/service/upload_file.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/index/build.h"
#include "core/embed/options.h"

namespace schurvec::cli {
namespace {

class IndexCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.RequiredText("--name NAME", name_,
                       "What queries call it; replaces any index of that name");
    flags.Switch("--detach", detach_, "Leave the job running on --server");
    DeclareEmbedFlags(flags, options_);
    task_.Declare(flags);
    flags.Examples({"schurvec index shop --name live --side target --server localhost:50051",
                    "schurvec index edges.csv --name live --data-dir store"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    const Connection& connection = task_.connection();
    if (!connection.keeps_results())
      return InvalidOptionError(
          "an index is kept by a server or in a folder; give --server or --data-dir");
    if (detach_ && !connection.is_remote()) return InvalidOptionError("--detach needs --server");
    SCHURVEC_RETURN_IF_ERROR(ResolveIndexOptions(options_).status());
    SCHURVEC_RETURN_IF_ERROR(task_.Prepare(/*output=*/"", invocation));
    SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served, task_.Load(invocation));

    return task_.WithTerminals(console, [&](v1::Vertices terminals) -> absl::Status {
      auto request =
          FrameFlags().RequestFor<v1::BuildIndexRequest>(served, std::move(terminals), options_);
      request.set_name(name_);
      request.set_detach(detach_);
      const auto show = [&](const v1::Progress& step) { ShowJobProgress(step, console); };
      SCHURVEC_ASSIGN_OR_RETURN(
          const v1::EmbedResponse done,
          connection.client().BuildIndex(std::move(request), show, connection.call()));
      if (detach_) return console.Result(ToJson(done.job()), done.job().id() + "\n");
      return Report(served, done.summary(), invocation);
    });
  }

 private:
  absl::Status Report(const ServedGraph& served, const v1::EmbedResponse::Summary& summary,
                      Invocation& invocation) const {
    Console& console = invocation.console();
    const v1::Embedding& index = summary.embedding();
    const int64_t candidates = index.coarse_graph().terminal_count();
    if (task_.terminals()) task_.terminals()->WarnOfSkipped(candidates, console);
    return console.Result(
        Joined(ToJson(index),
               {{"vertices", served.graph.vertex_count()},
                {"edges", served.graph.edge_count()},
                {"seconds", StageSeconds(served, summary.stage_times(), 0, invocation.Seconds())}}),
        absl::StrFormat("Built the index %s of the graph %s in %.2f s: %s, %s\n", Quoted(name_),
                        Quoted(index.graph()), invocation.Seconds(),
                        CountOf(candidates, "candidate"),
                        FormatBytes(static_cast<double>(index.size_bytes()))));
  }

  Task task_;
  RequestedOptions options_;
  std::string name_;
  bool detach_ = false;
};

const Registered<IndexCommand> kIndex(
    "index", "Build an index, which answers for any vertex and follows updates");

}  // namespace
}  // namespace schurvec::cli
