#include "client/cli/service/upload_file.h"

#include <filesystem>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/files/paths.h"
#include "core/base/digest.h"
#include "core/base/text.h"
#include "core/graph/events.h"
#include "core/io/read_graph.h"

namespace schurvec::cli {
namespace {

// In a --data-dir, files of one name from different folders must not replace each other.
std::string GraphNameFor(const std::string& path) {
  if (path == "-") return "standard input";
  std::error_code unused;
  const std::string name = std::filesystem::absolute(path, unused).lexically_normal();
  const bool fits =
      !name.empty() && name.size() <= client::kMostGraphNameBytes && Printable(name) == name;
  return fits ? name : "file-" + Digest().Add(name).Hex();
}

absl::Status WithAdviceOnFiles(const absl::Status& status, const std::string& argument,
                               const Connection& connection) {
  if (ReasonOf(status) != reason::kGraphNotFound) return status;
  if (!connection.is_remote()) return At(Printable(argument) + " is not a file", status);
  if (std::error_code unused; !std::filesystem::exists(argument, unused)) return status;
  return At("with --server, GRAPH is a name, so send the file with `schurvec upload` first",
            status);
}

}  // namespace

void NoteCleanup(const v1::Graph& graph, Console& console) {
  std::vector<std::string> changes;
  const auto add = [&](const char* verb, int64_t count, const char* what) {
    if (count > 0) changes.push_back(absl::StrCat(verb, " ", CountOf(count, what)));
  };
  add("merged", graph.merged_edge_count(), "repeated edge");
  add("dropped", graph.self_loop_count(), "self-loop");
  add("dropped", graph.zero_weight_count(), "zero-weight edge");
  if (!changes.empty()) console.Note(absl::StrJoin(changes, ", "));
}

absl::StatusOr<ServedGraph> UploadFile(const std::string& path, const std::string& name,
                                       const ReadingFlags& reading, const Connection& connection,
                                       Invocation& invocation) {
  Console& console = invocation.console();
  SCHURVEC_ASSIGN_OR_RETURN(const ReadOptions options, reading.ForEdges(console));
  std::vector<std::string> paths = reading.features().paths();
  paths.insert(paths.begin(), path);
  std::erase(paths, "");
  SCHURVEC_RETURN_IF_ERROR(CheckPaths(paths, /*output=*/"", console));
  ServedGraph served;
  Stopwatch stopwatch;
  SCHURVEC_ASSIGN_OR_RETURN(client::GraphAttributes attributes,
                            reading.features().Open(reading.ForLists(console), /*is_partial=*/false,
                                                    invocation.execution()));
  attributes.directed = options.directed;
  bool was_read = false;  // A reader's errors name the file themselves.
  const auto read = [&](const EdgeSink& sink) {
    SCHURVEC_RETURN_IF_ERROR(ReadEdges(path, options, sink, invocation.execution()));
    was_read = true;
    served.read_seconds = stopwatch.Lap();
    console.ShowProgress("upload", -1);
    return absl::OkStatus();
  };
  client::CallOptions call = connection.call();
  call.repeatable_source = std::ranges::all_of(paths, CanBeReadAgain);
  absl::StatusOr<v1::Graph> graph = connection.client().UploadGraph(name, read, attributes, call);
  if (was_read && ReasonOf(graph.status()) == reason::kInvalidGraph)
    return At(Printable(absl::StrJoin(paths, " with ")), graph.status());
  SCHURVEC_ASSIGN_OR_RETURN(served.graph, std::move(graph));
  served.upload_seconds = stopwatch.Lap();
  NoteCleanup(served.graph, console);
  const v1::Graph& sent = served.graph;
  const std::string note =
      NoteOnRepeats(sent.edge_count(), sent.merged_edge_count(), sent.total_weight());
  if (!note.empty()) console.Note(note);
  return served;
}

absl::StatusOr<ServedGraph> ServeGraph(const std::string& argument, const ReadingFlags& reading,
                                       const Connection& connection, Invocation& invocation) {
  if (connection.MeansFile(argument)) {
    return UploadFile(argument, GraphNameFor(argument), reading, connection, invocation);
  }
  absl::StatusOr<v1::Graph> graph = connection.client().GetGraph(argument, connection.call());
  if (!graph.ok()) return WithAdviceOnFiles(graph.status(), argument, connection);
  if (reading.describes_edges()) {
    return InvalidOptionError(absl::StrCat("the graph ", Quoted(argument),
                                           " is already read; give the flags for reading it to "
                                           "`schurvec upload`"));
  }
  return ServedGraph{.graph = *std::move(graph)};
}

}  // namespace schurvec::cli
