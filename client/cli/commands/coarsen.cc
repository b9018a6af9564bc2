#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/service/task.h"
#include "core/io/write_edges.h"

namespace schurvec::cli {
namespace {

absl::Status WriteEdgeBatch(const v1::EdgeBatch& batch, EdgeWriter& writer) {
  const int count = batch.source_names_size();
  if (batch.target_names_size() != count || batch.weights_size() != count) {
    return absl::DataLossError("the server sent columns of unequal length");
  }
  for (int i = 0; i < count; ++i) {
    SCHURVEC_RETURN_IF_ERROR(
        writer.Write(batch.source_names(i), batch.target_names(i), batch.weights(i)));
  }
  return absl::OkStatus();
}

class CoarsenCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.RequiredText("-o,--output FILE", output_, "Lines of `u v weight` and `u u slack`");
    DeclareCoarsenFlags(flags, options_);
    task_.Declare(flags);
    flags.Examples({"schurvec coarsen edges.txt --terminals names.txt --output coarse.txt"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    const Connection& connection = task_.connection();
    SCHURVEC_RETURN_IF_ERROR(ResolveOptions(options_).status());
    SCHURVEC_RETURN_IF_ERROR(task_.Prepare(output_, invocation));
    SCHURVEC_ASSIGN_OR_RETURN(EdgeWriter writer, EdgeWriter::Open(output_));
    SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served, task_.Load(invocation));

    v1::CoarsenResponse::Summary summary;
    Stopwatch streaming;
    client::CoarsenHandlers handlers;
    handlers.on_progress = [&](const v1::Progress& step) { ShowJobProgress(step, console); };
    handlers.on_summary = [&](const v1::CoarsenResponse::Summary& arrived) {
      summary = arrived;
      streaming.Lap();
      console.ShowProgress("stream", -1);
      return absl::OkStatus();
    };
    handlers.on_edges = [&](const v1::EdgeBatch& batch) { return WriteEdgeBatch(batch, writer); };
    SCHURVEC_RETURN_IF_ERROR(task_.WithTerminals(console, [&](v1::Vertices terminals) {
      v1::CoarsenRequest request;
      request.set_graph(served.graph.name());
      *request.mutable_terminals() = std::move(terminals);
      *request.mutable_options() = CoarsenMessage(options_);
      return connection.client().Coarsen(std::move(request), handlers, connection.call()).status();
    }));
    SCHURVEC_RETURN_IF_ERROR(writer.Commit());

    const v1::CoarseGraph& coarse = summary.coarse_graph();
    if (!console.json()) {
      console.Note(absl::StrFormat("Coarsened %s to %s in %.2f s%s",
                                   SizeOf(served.graph.vertex_count(), served.graph.edge_count()),
                                   SizeOf(coarse.vertex_count(), coarse.edge_count()),
                                   invocation.Seconds(),
                                   summary.coarsening_cached() ? " (cached)" : ""));
    }
    return console.Result(Joined(
        ToJson(coarse), {{"vertices", served.graph.vertex_count()},
                         {"edges", served.graph.edge_count()},
                         {"coarsening_cached", summary.coarsening_cached()},
                         {"seconds", StageSeconds(served, summary.stage_times(),
                                                  streaming.Seconds(), invocation.Seconds())}}));
  }

 private:
  Task task_;
  RequestedOptions options_;
  std::string output_;
};

const Registered<CoarsenCommand> kCoarsen("coarsen", "Shrink a graph onto its terminals");

}  // namespace
}  // namespace schurvec::cli
