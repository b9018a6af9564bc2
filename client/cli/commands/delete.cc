#include "client/cli/command.h"
#include "client/cli/service/connection.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

class DeleteCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.OptionalArgument("GRAPH", graph_, "The name of a graph");
    flags.Text("--embedding ID", embedding_,
               "Delete the embedding or index of this id or name instead");
    connection_.Declare(flags);
    flags.Examples({"schurvec delete web --server localhost:50051",
                    "schurvec delete --embedding EMBEDDING_ID --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    if (graph_.empty() == embedding_.empty()) {
      return InvalidOptionError("give either the name of a graph or --embedding ID");
    }
    SCHURVEC_RETURN_IF_ERROR(connection_.OpenLasting(invocation));
    const client::Client& client = connection_.client();
    if (!graph_.empty()) {
      SCHURVEC_RETURN_IF_ERROR(client.DeleteGraph(graph_, connection_.call()));
      return invocation.console().Result({{"deleted", graph_}},
                                         "Deleted the graph " + Quoted(graph_) + "\n");
    }
    // The replica that serves its graph is the one that holds it in memory.
    SCHURVEC_ASSIGN_OR_RETURN(const v1::Embedding embedding,
                              client.GetEmbedding(embedding_, connection_.call()));
    connection_.RouteTo(embedding.graph());
    SCHURVEC_RETURN_IF_ERROR(client.DeleteEmbedding(embedding_, connection_.call()));
    const bool only_name = embedding_ != embedding.id() && embedding.names_size() > 1;
    return invocation.console().Result(
        {{"deleted", embedding_}},
        (only_name ? "Deleted the name " : "Deleted the embedding ") + embedding_ + "\n");
  }

 private:
  std::string graph_;
  std::string embedding_;
  Connection connection_;
};

const Registered<DeleteCommand> kDelete("delete", "Remove a graph, an embedding or an index");

}  // namespace
}  // namespace schurvec::cli
