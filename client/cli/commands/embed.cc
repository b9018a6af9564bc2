#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/files/row_output.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/service/frame_flags.h"
#include "client/cli/service/task.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

class EmbedCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Text("-o,--output FILE", output_, kVectorsOutputHelp);
    flags.Text("--name NAME", name_, "Move this name to the result; it works wherever an id does");
    flags.Switch("--detach", detach_, "Leave the job running on --server; `lookup` fetches it");
    DeclareEmbedFlags(flags, options_);
    frame_.Declare(flags);
    task_.Declare(flags);
    flags.Examples(
        {"schurvec embed edges.txt --method pooled --terminals names.txt --output vectors.npy",
         "schurvec embed web --method pooled --server localhost:50051 --output all.csv"});
  }

  absl::Status Run(Invocation& invocation) override {
    if (detach_ && (!task_.connection().is_remote() || !output_.empty())) {
      return InvalidOptionError("--detach needs --server, and takes no --output");
    }
    if (!detach_ && output_.empty()) return InvalidOptionError("--output is required");
    if (!name_.empty() && !task_.connection().keeps_results()) {
      invocation.console().Warn("without --server or --data-dir, the name ends with this command");
    }
    SCHURVEC_RETURN_IF_ERROR(frame_.Prepare(options_, task_, output_, invocation));
    return detach_ ? Detach(invocation) : EmbedToFile(invocation);
  }

 private:
  v1::EmbedRequest Request(const ServedGraph& served, v1::Vertices terminals) const {
    auto request = frame_.RequestFor<v1::EmbedRequest>(served, std::move(terminals), options_);
    request.set_name(name_);
    return request;
  }

  absl::Status EmbedToFile(Invocation& invocation) const {
    Console& console = invocation.console();
    const Connection& connection = task_.connection();
    SCHURVEC_ASSIGN_OR_RETURN(
        VectorWriter writer, VectorWriter::Open(output_, {.names_beside_npy = !task_.terminals()}));
    if (task_.terminals()) SCHURVEC_RETURN_IF_ERROR(task_.terminals()->CheckWritable(writer));
    SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served, task_.Load(invocation));

    RowOutput rows(writer, console);
    v1::EmbedResponse::Summary summary;
    Stopwatch streaming;
    client::EmbedHandlers handlers;
    handlers.on_progress = [&](const v1::Progress& step) { ShowJobProgress(step, console); };
    handlers.on_summary = [&](const v1::EmbedResponse::Summary& arrived) {
      summary = arrived;
      streaming.Lap();
      return rows.Begin(summary.row_count(), summary.embedding().dimension());
    };
    handlers.on_rows = [&](const v1::Rows& part) { return rows.Write(part); };
    SCHURVEC_RETURN_IF_ERROR(task_.WithTerminals(console, [&](v1::Vertices terminals) {
      return connection.client()
          .Embed(Request(served, std::move(terminals)), handlers, frame_.Call(task_))
          .status();
    }));
    SCHURVEC_RETURN_IF_ERROR(writer.Commit());
    return Report(served, summary, streaming.Seconds(), invocation);
  }

  absl::Status Report(const ServedGraph& served, const v1::EmbedResponse::Summary& summary,
                      double stream_seconds, Invocation& invocation) const {
    Console& console = invocation.console();
    v1::Embedding embedding = summary.embedding();
    if (!name_.empty()) embedding.add_names(name_);
    for (const std::string& warning : embedding.warnings()) console.Warn(warning);
    if (!console.json()) {
      console.Note(absl::StrFormat(
          "%s in %.2f s (rank %d%s)",
          WroteVectors(summary.row_count(), embedding.dimension(), output_), invocation.Seconds(),
          embedding.rank(), summary.embedding_cached() ? ", cached" : ""));
      if (embedding.has_frame()) {
        console.Note(
            absl::StrFormat("Drift from the frame's base: %.3f, over %s", embedding.frame().drift(),
                            CountOf(embedding.frame().shared_terminal_count(), "shared terminal")));
      }
      if (task_.connection().keeps_results()) console.Note("Embedding id: " + embedding.id());
    }
    return console.Result(Joined(
        ToJson(embedding), {{"vertices", served.graph.vertex_count()},
                            {"edges", served.graph.edge_count()},
                            {"rows", summary.row_count()},
                            {"coarsening_cached", summary.coarsening_cached()},
                            {"embedding_cached", summary.embedding_cached()},
                            {"seconds", StageSeconds(served, summary.stage_times(), stream_seconds,
                                                     invocation.Seconds())}}));
  }

  absl::Status Detach(Invocation& invocation) const {
    Console& console = invocation.console();
    const Connection& connection = task_.connection();
    SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served, task_.Load(invocation));
    return task_.WithTerminals(console, [&](v1::Vertices terminals) -> absl::Status {
      SCHURVEC_ASSIGN_OR_RETURN(const v1::Job job,
                                connection.client().EmbedDetached(
                                    Request(served, std::move(terminals)), frame_.Call(task_)));
      console.Note(absl::StrFormat("Job %s: %s", job.id(), WordFor(job.state())));
      return console.Result(ToJson(job), job.embedding_id() + "\n");
    });
  }

  Task task_;
  RequestedOptions options_;
  FrameFlags frame_;
  std::string output_;
  std::string name_;
  bool detach_ = false;
};

const Registered<EmbedCommand> kEmbed("embed", "Compute a vector for each terminal of a graph");

}  // namespace
}  // namespace schurvec::cli
