#include "client/cli/service/embedding_argument.h"

#include <algorithm>
#include <filesystem>
#include <thread>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/display/console.h"
#include "client/cli/display/describe.h"
#include "client/cli/files/embedding_file.h"
#include "client/cli/files/vertex_file.h"
#include "core/base/text.h"
#include "core/embed/attributes/vector_layout.h"
#include "core/graph/graph.h"
#include "core/io/read_options.h"
#include "core/io/read_vectors.h"
#include "core/io/readers.h"

namespace schurvec::cli {

void EmbeddingArgument::Declare(const Flags& flags) {
  flags.Argument("EMBEDDING", argument_,
                 "A file of vectors, or an id or a name on --server or in --data-dir");
  flags.Text("-t,--terminals FILE", names_path_, kRowNamesHelp);
  connection_.Declare(flags);
  flags.Text("--graph FILE|NAME", graph_,
             "The edges of a file of vectors; or behind a proxy, the graph to route by");
}

absl::StatusOr<std::string> EmbeddingArgument::OpenFile(Invocation& invocation,
                                                        const ReadingFlags& reading,
                                                        bool needs_edges) {
  SCHURVEC_RETURN_IF_ERROR(connection_.Check());
  std::error_code unused;
  if (argument_ != "-" && argument_.find_first_of("./") == std::string::npos &&
      !std::filesystem::exists(argument_, unused)) {
    return InvalidOptionError(absl::StrCat(
        Printable(argument_), " is not a file; an id or a name needs --server or --data-dir"));
  }
  Console& console = invocation.console();
  SCHURVEC_ASSIGN_OR_RETURN(VectorsFile file, ReadVectors(argument_, reading.ForLists(console)));
  SCHURVEC_RETURN_IF_ERROR(NameRows(argument_, names_path_, reading.ForLists(console), file));
  NamedVectors vectors = ByName(file);
  if (reading.is_directed()) SCHURVEC_RETURN_IF_ERROR(vectors.TakeAsDirected());
  std::optional<Graph> graph;
  if (needs_edges && !graph_.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(ReadOptions options, reading.ForEdges(console));
    options.directed = IsDirectedFrame(vectors.frame_id);
    SCHURVEC_ASSIGN_OR_RETURN(graph, ReadAnyGraph(graph_, options, invocation.execution()));
  }
  all_rows_ = VerticesNamed(file.names);
  return connection_.OpenOn(std::move(vectors), std::move(graph), invocation);
}

absl::StatusOr<v1::Embedding> EmbeddingArgument::Open(Invocation& invocation,
                                                      const ReadingFlags& reading,
                                                      bool needs_edges) {
  if (is_file()) {
    SCHURVEC_ASSIGN_OR_RETURN(const std::string id, OpenFile(invocation, reading, needs_edges));
    return connection_.client().GetEmbedding(id, connection_.call());
  }
  if (!names_path_.empty()) {
    return InvalidOptionError("--terminals names the rows of a .npy file, and not of an id");
  }
  SCHURVEC_RETURN_IF_ERROR(connection_.Open(invocation));
  connection_.RouteTo(graph_);
  const auto get = [&] { return connection_.client().GetEmbedding(argument_, connection_.call()); };

  absl::StatusOr<v1::Embedding> embedding = get();
  for (bool working = true; working && absl::IsNotFound(embedding.status()); embedding = get()) {
    SCHURVEC_ASSIGN_OR_RETURN(const std::optional<v1::Job> job, LatestJob());
    const v1::Job::State state = job ? job->state() : v1::Job::STATE_UNSPECIFIED;
    if (state == v1::Job::STATE_FAILED)
      return absl::AbortedError("its job failed: " + job->error());
    if (state == v1::Job::STATE_CANCELLED) return absl::AbortedError("its job was cancelled");
    working = state == v1::Job::STATE_QUEUED || state == v1::Job::STATE_RUNNING;
    if (working) {
      ShowJobProgress(job->progress(), invocation.console());
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
    }
  }
  if (!embedding.ok()) return embedding;
  if (reading.is_directed() && !IsDirectedFrame(embedding->frame_id()))
    return InvalidOptionError(Quoted(argument_) +
                              " is not of a directed graph; leave out --directed");
  connection_.RouteTo(embedding->graph());
  for (const std::string& warning : embedding->warnings()) {
    if (embedding->has_index()) invocation.console().Warn(warning);
  }
  return embedding;
}

absl::StatusOr<std::optional<v1::Job>> EmbeddingArgument::LatestJob() const {
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<v1::Job> jobs,
                            connection_.client().ListJobs(connection_.call()));
  const auto found =
      std::ranges::find(jobs.rbegin(), jobs.rend(), argument_, &v1::Job::embedding_id);
  if (found == jobs.rend()) return std::nullopt;
  return *found;
}

}  // namespace schurvec::cli
