// The commands that list what a server holds.

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/command.h"
#include "client/cli/display/console.h"
#include "client/cli/display/describe.h"
#include "client/cli/flags/flags.h"
#include "client/cli/invocation.h"
#include "client/cli/service/connection.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

class GraphsCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    connection_.Declare(flags);
    flags.Examples({"schurvec graphs --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    SCHURVEC_RETURN_IF_ERROR(connection_.OpenLasting(invocation));
    SCHURVEC_ASSIGN_OR_RETURN(const auto graphs,
                              connection_.client().ListGraphs(connection_.call()));
    Table table = {{"NAME", "VERTICES", "EDGES", "MEMORY", "CREATED"}};
    for (const v1::Graph& graph : graphs) {
      table.push_back({Printable(graph.name()), FormatCount(graph.vertex_count()),
                       FormatCount(graph.edge_count()),
                       FormatBytes(static_cast<double>(graph.size_bytes())),
                       FormatTime(graph.create_time())});
    }
    return invocation.console().Result({{"graphs", ToJson(graphs)}}, FormatTable(table));
  }

 private:
  Connection connection_;
};

class EmbeddingsCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Text("--graph NAME", graph_, "Only those of this graph");
    connection_.Declare(flags);
    flags.Examples({"schurvec embeddings --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    SCHURVEC_RETURN_IF_ERROR(connection_.OpenLasting(invocation));
    SCHURVEC_ASSIGN_OR_RETURN(const std::vector<v1::Embedding> embeddings,
                              connection_.client().ListEmbeddings(graph_, connection_.call()));
    Table table = {{"ID", "GRAPH", "METHOD", "TERMINALS", "DIMENSION", "CREATED"}};
    for (const v1::Embedding& embedding : embeddings) {
      table.push_back({embedding.id(), Printable(embedding.graph()),
                       embedding.has_index() ? "index" : WordFor(embedding.options().method()),
                       FormatCount(embedding.coarse_graph().terminal_count()),
                       FormatCount(embedding.dimension()), FormatTime(embedding.create_time())});
      if (embedding.names().empty()) continue;
      table.back().push_back(absl::StrJoin(embedding.names(), ", "));
      table.front().resize(table.back().size(), "NAMES");
    }
    return invocation.console().Result({{"embeddings", ToJson(embeddings)}}, FormatTable(table));
  }

 private:
  std::string graph_;
  Connection connection_;
};

class JobsCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Text("--graph NAME", graph_, "Only those of this graph; needed behind a proxy");
    connection_.Declare(flags);
    flags.Examples({"schurvec jobs --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    SCHURVEC_RETURN_IF_ERROR(connection_.OpenLasting(invocation));
    connection_.RouteTo(graph_);
    SCHURVEC_ASSIGN_OR_RETURN(auto jobs, connection_.client().ListJobs(connection_.call()));
    std::erase_if(jobs, [&](const auto& job) { return !graph_.empty() && job.graph() != graph_; });
    Table table = {{"ID", "GRAPH", "EMBEDDING", "CREATED", "STATE", "DETAIL"}};
    for (const v1::Job& job : jobs) {
      const std::string progress = absl::StrFormat("%s %.0f%%", WordFor(job.progress().stage()),
                                                   100 * job.progress().fraction());
      table.push_back({job.id(), Printable(job.graph()), job.embedding_id(),
                       FormatTime(job.create_time()), WordFor(job.state()),
                       job.state() == v1::Job::STATE_RUNNING ? progress : Printable(job.error())});
    }
    return invocation.console().Result({{"jobs", ToJson(jobs)}}, FormatTable(table));
  }

 private:
  std::string graph_;
  Connection connection_;
};

const Registered<GraphsCommand> kGraphs("graphs", "List a server's graphs");
const Registered<EmbeddingsCommand> kEmbeddings("embeddings",
                                                "List a server's embeddings and indexes");
const Registered<JobsCommand> kJobs("jobs", "List a server's jobs");

}  // namespace
}  // namespace schurvec::cli
