#include <optional>

#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/files/row_output.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/service/frame_flags.h"
#include "client/cli/service/task.h"
#include "core/base/text.h"
#include "core/base/values.h"
#include "core/embed/named_vectors.h"

namespace schurvec::cli {
namespace {

class EmbedCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    output_.Declare(flags, /*is_required=*/false);
    flags.Text("--name NAME", name_, "Move this name to the result; it works wherever an id does");
    flags.Switch("--detach", detach_, "Leave the job running on --server; `lookup` fetches it");
    DeclareEmbedFlags(flags, options_);
    frame_.Declare(flags);
    flags.Section("Embedding")
        .Value("--max-drift X", max_drift_, NumberValue,
               "Fail, and leave --name as it was, if the drift from BASE is above X");
    task_.Declare(flags);
    flags.Examples(
        {"schurvec embed edges.txt --method pooled --terminals names.txt --output vectors.npy",
         "schurvec embed web --method pooled --server localhost:50051 --output all.csv"});
  }

  absl::Status Run(Invocation& invocation) override {
    if (detach_ && (!task_.connection().is_remote() || !output_.path.empty())) {
      return InvalidOptionError("--detach needs --server, and takes no --output");
    }
    if (!detach_ && output_.path.empty() &&
        (name_.empty() || !task_.connection().keeps_results())) {
      return InvalidOptionError(
          "--output is required, unless --name keeps the result on --server or in --data-dir");
    }
    if (!name_.empty() && !task_.connection().keeps_results()) {
      invocation.console().Warn("without --server or --data-dir, the name ends with this command");
    }
    SCHURVEC_RETURN_IF_ERROR(frame_.Prepare(options_, task_, output_.path, invocation));
    return detach_ ? Detach(invocation) : EmbedToFile(invocation);
  }

 private:
  // The service sees only the vectors of a file, so it cannot check their direction.
  absl::StatusOr<ServedGraph> Load(Invocation& invocation) const {
    SCHURVEC_ASSIGN_OR_RETURN(ServedGraph served, task_.Load(invocation));
    if (!frame_.id_in_file().empty())
      SCHURVEC_RETURN_IF_ERROR(CheckDirectionOfBase(frame_.id_in_file(), served.graph.directed()));
    return served;
  }

  v1::EmbedRequest Request(const ServedGraph& served, v1::Vertices terminals) const {
    auto request = frame_.RequestFor<v1::EmbedRequest>(served, std::move(terminals), options_);
    request.set_name(name_);
    if (max_drift_) request.set_max_drift(*max_drift_);
    request.set_summary_only(output_.path.empty());
    return request;
  }

  absl::Status EmbedToFile(Invocation& invocation) const {
    Console& console = invocation.console();
    const Connection& connection = task_.connection();
    std::optional<RowOutput> rows;
    if (!output_.path.empty()) {
      const VertexFile* const list = task_.terminals() ? &*task_.terminals() : nullptr;
      SCHURVEC_ASSIGN_OR_RETURN(
          RowOutput opened,
          RowOutput::Open(output_, {task_.graph(), task_.terminals_path()}, list, console));
      rows.emplace(std::move(opened));
    }
    SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served, Load(invocation));

    v1::EmbedResponse::Summary summary;
    Stopwatch streaming;
    client::EmbedHandlers handlers;
    handlers.on_progress = [&](const v1::Progress& step) { ShowJobProgress(step, console); };
    handlers.on_summary = [&](const v1::EmbedResponse::Summary& arrived) {
      summary = arrived;
      streaming.Lap();
      if (!frame_.id_in_file().empty())
        summary.mutable_embedding()->set_frame_id(frame_.id_in_file());
      const v1::Embedding& embedding = summary.embedding();
      return rows ? rows->Begin(summary.row_count(), embedding.dimension(), embedding.frame_id())
                  : absl::OkStatus();
    };
    handlers.on_rows = [&](const v1::Rows& part) { return rows->Write(part); };
    SCHURVEC_RETURN_IF_ERROR(task_.WithTerminals(console, [&](v1::Vertices terminals) {
      return connection.client()
          .Embed(Request(served, std::move(terminals)), handlers, frame_.Call(task_))
          .status();
    }));
    if (rows) SCHURVEC_RETURN_IF_ERROR(rows->Commit());
    if (task_.terminals()) task_.terminals()->WarnOfSkipped(summary.row_count(), console);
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
          output_.path.empty()
              ? "Named " + CountOf(summary.row_count(), "vector") + " " + Quoted(name_)
              : WroteVectors(summary.row_count(), embedding.dimension(), output_.path),
          invocation.Seconds(), embedding.rank(), summary.embedding_cached() ? ", cached" : ""));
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
    SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served, Load(invocation));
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
  OutputFlags output_;
  std::optional<double> max_drift_;
  std::string name_;
  bool detach_ = false;
};

const Registered<EmbedCommand> kEmbed("embed", "Compute a vector for each terminal of a graph");

}  // namespace
}  // namespace schurvec::cli
