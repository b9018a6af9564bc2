#include "absl/strings/str_cat.h"
#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/files/paths.h"
#include "client/cli/service/upload_file.h"
#include "core/base/text.h"
#include "core/io/read_graph.h"

namespace schurvec::cli {
namespace {

// Nothing if `path` is empty.
client::EdgeSource EdgesOf(const std::string& path, ReadOptions options, Invocation& invocation) {
  if (path.empty()) return nullptr;
  options.may_be_empty = true;  // On some days nothing comes, or nothing goes.
  return [path, options, &invocation](const EdgeSink& sink) {
    return ReadEdges(path, options, sink, invocation.execution());
  };
}

absl::Status ReportUpdate(const v1::UpdateGraphResponse& update, Console& console) {
  NoteCleanup(update.graph(), console);
  if (update.missing_edge_count() > 0) {
    console.Warn(CountOf(update.missing_edge_count(), "pair") + " had no edge to remove");
  }
  return console.Result(
      Joined(ToJson(update.graph()), {{"added_vertices", update.added_vertex_count()},
                                      {"added_edges", update.added_edge_count()},
                                      {"reweighted_edges", update.reweighted_edge_count()},
                                      {"removed_edges", update.removed_edge_count()},
                                      {"missing_edges", update.missing_edge_count()}}),
      absl::StrCat("Added ", SizeOf(update.added_vertex_count(), update.added_edge_count()),
                   ", reweighted ", CountOf(update.reweighted_edge_count(), "edge"),
                   " and removed ", FormatCount(update.removed_edge_count()), "\n",
                   Describe(update.graph())));
}

class UpdateCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Argument("NAME", name_, "A graph on --server or in --data-dir");
    flags.Text("--add FILE", add_path_, "Edges to add, or whose weight to set");
    flags.Text("--remove FILE", remove_path_, "Edges to remove; their vertices stay");
    flags.Text("--expect FINGERPRINT", expected_, "Change nothing unless the graph is this one");
    reading_.Declare(flags);
    connection_.Declare(flags);
    flags.Examples(
        {"schurvec update web --add new.csv --remove gone.csv --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    if (add_path_.empty() && remove_path_.empty()) {
      return InvalidOptionError("give --add FILE, --remove FILE or both");
    }
    SCHURVEC_RETURN_IF_ERROR(CheckPaths({add_path_, remove_path_}, /*output=*/"", console));
    SCHURVEC_ASSIGN_OR_RETURN(const ReadOptions weights, reading_.ForEdges(console));
    ReadOptions pairs = weights;
    pairs.unweighted = true;
    pairs.weight_column.clear();

    SCHURVEC_RETURN_IF_ERROR(connection_.OpenLasting(invocation));
    client::CallOptions call = connection_.call();
    call.repeatable_source = (add_path_.empty() || CanBeReadAgain(add_path_)) &&
                             (remove_path_.empty() || CanBeReadAgain(remove_path_));
    const client::GraphUpdate update{.add = EdgesOf(add_path_, weights, invocation),
                                     .remove = EdgesOf(remove_path_, pairs, invocation),
                                     .expected_fingerprint = expected_};
    SCHURVEC_ASSIGN_OR_RETURN(const v1::UpdateGraphResponse response,
                              connection_.client().UpdateGraph(name_, update, call));
    return ReportUpdate(response, console);
  }

 private:
  std::string name_;
  std::string add_path_;
  std::string remove_path_;
  std::string expected_;
  ReadingFlags reading_;
  Connection connection_;
};

const Registered<UpdateCommand> kUpdate("update", "Add and remove edges of a graph on a server");

}  // namespace
}  // namespace schurvec::cli
