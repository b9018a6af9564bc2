#include <algorithm>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/files/paths.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/service/upload_file.h"
#include "core/base/text.h"
#include "core/base/values.h"
#include "core/graph/graph_change.h"
#include "core/graph/name_list.h"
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

absl::Status ReportUpdate(const v1::UpdateGraphResponse& update, bool dry_run, Console& console) {
  NoteCleanup(update.graph(), console);
  if (update.missing_edge_count() > 0) {
    console.Warn(CountOf(update.missing_edge_count(), "pair") + " had no edge to remove");
  }
  if (update.missing_vertex_count() > 0) {
    console.Warn(CountOf(update.missing_vertex_count(), "name") + " had no vertex to remove");
  }
  for (const std::string& warning : update.warnings()) console.Warn(warning);
  const int64_t erased = update.removed_vertex_count();
  return console.Result(
      Joined(ToJson(update.graph()), {{"added_vertices", update.added_vertex_count()},
                                      {"added_edges", update.added_edge_count()},
                                      {"reweighted_edges", update.reweighted_edge_count()},
                                      {"removed_edges", update.removed_edge_count()},
                                      {"missing_edges", update.missing_edge_count()},
                                      {"removed_vertices", erased},
                                      {"missing_vertices", update.missing_vertex_count()},
                                      {"dry_run", dry_run}}),
      absl::StrCat(dry_run ? "Would have added " : "Added ",
                   SizeOf(update.added_vertex_count(), update.added_edge_count()), ", reweighted ",
                   CountOf(update.reweighted_edge_count(), "edge"), " and removed ",
                   erased > 0 ? SizeOf(erased, update.removed_edge_count())
                              : FormatCount(update.removed_edge_count()),
                   "\n", Describe(update.graph())));
}

class UpdateCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Argument("NAME", name_, "A graph on --server or in --data-dir");
    flags.Text("--add FILE", add_path_, "Edges to add, or whose weight to set");
    flags.Text("--increment FILE", increment_path_,
               "Events: each row adds its weight, or 1, to its pair");
    flags.Text("--remove FILE", remove_path_, "Edges to remove; their vertices stay");
    flags.Text("--remove-vertices FILE", erase_path_,
               "Vertices to remove with their edges, one name a line");
    flags.Value("--decay X", update_.decay, NumberValue,
                "First multiply every weight by this, above 0 and up to 1");
    flags.Value("--drop-below W", update_.drop_below, NumberValue,
                "Then remove the edges that weigh less");
    flags.Switch("--quick", update_.quick,
                 "Append a small change to a log instead of rewriting the graph");
    flags.Switch("--dry-run", update_.dry_run, "Give the counts, and change nothing");
    flags.Text("--expect FINGERPRINT", update_.expected_fingerprint,
               "Change nothing unless the graph is this one");
    flags.Text("--request-id TEXT", update_.request_id,
               "Makes it safe to run this same update again");
    reading_.DeclareWithFeatures(flags);
    connection_.Declare(flags);
    flags.Examples({"schurvec update web --add new.csv --remove gone.csv --server localhost:50051",
                    "schurvec update shop --increment sales.csv --quick --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    std::vector<std::string> paths = reading_.features().paths();
    paths.insert(paths.end(), {add_path_, increment_path_, remove_path_, erase_path_});
    if (std::ranges::all_of(paths, &std::string::empty) && !update_.decay &&
        update_.drop_below == 0) {
      return InvalidOptionError(
          "give --add FILE, --remove FILE, --increment FILE, --remove-vertices FILE, "
          "--features FILE, --tags FILE, --decay or --drop-below");
    }
    SCHURVEC_RETURN_IF_ERROR((Fading{update_.decay.value_or(1), update_.drop_below}.Check()));
    SCHURVEC_RETURN_IF_ERROR(CheckPaths(paths, /*output=*/"", console));
    SCHURVEC_RETURN_IF_ERROR(connection_.OpenLasting(invocation));
    SCHURVEC_RETURN_IF_ERROR(OpenFiles(invocation));
    client::CallOptions call = connection_.call();
    call.repeatable_source = std::ranges::all_of(
        paths, [](const std::string& path) { return path.empty() || CanBeReadAgain(path); });

    const absl::StatusOr<v1::UpdateGraphResponse> response =
        connection_.client().UpdateGraph(name_, update_, call);
    if (response.ok()) return ReportUpdate(*response, update_.dry_run, console);
    const absl::Status& status = response.status();
    if (!update_.dry_run && (absl::IsCancelled(status) || absl::IsDeadlineExceeded(status) ||
                             absl::IsUnavailable(status))) {
      console.Warn(
          "the update may have been applied; with --request-id, it is always safe to run it again");
    }
    return status;
  }

 private:
  absl::Status OpenFiles(Invocation& invocation) {
    SCHURVEC_ASSIGN_OR_RETURN(ReadOptions options, reading_.ForEdges(invocation.console()));
    SCHURVEC_ASSIGN_OR_RETURN(
        update_.attributes, reading_.features().Open(reading_.ForLists(invocation.console()),
                                                     /*is_partial=*/true, invocation.execution()));
    if (options.events && !options.directed) {  // Counting would put each pair in one order.
      SCHURVEC_ASSIGN_OR_RETURN(const v1::Graph graph,
                                connection_.client().GetGraph(name_, connection_.call()));
      options.directed = graph.directed();
    }
    update_.attributes.directed = options.directed;
    update_.add = EdgesOf(add_path_, options, invocation);
    options.events = false;
    options.signed_weights = true;
    update_.increment = EdgesOf(increment_path_, options, invocation);
    options.unweighted = true;
    options.weight_column.clear();
    update_.remove = EdgesOf(remove_path_, options, invocation);
    if (erase_path_.empty()) return absl::OkStatus();

    // A header is no vertex, so it does no harm.
    SCHURVEC_ASSIGN_OR_RETURN(const NameList names,
                              ReadNamesIfAny(erase_path_, reading_.ForLists(invocation.console())));
    for (size_t i = 0; i < names.size(); ++i) update_.remove_vertices.emplace_back(names[i]);
    return absl::OkStatus();
  }

  std::string name_;
  std::string add_path_;
  std::string increment_path_;
  std::string remove_path_;
  std::string erase_path_;
  client::GraphUpdate update_;
  ReadingFlags reading_;
  Connection connection_;
};

const Registered<UpdateCommand> kUpdate("update",
                                        "Add, count, fade and remove edges of a stored graph");

}  // namespace
}  // namespace schurvec::cli
