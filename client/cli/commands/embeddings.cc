#include "absl/strings/str_join.h"
#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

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
                       WordFor(embedding.options().method()),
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

const Registered<EmbeddingsCommand> kEmbeddings("embeddings", "List a server's embeddings");

}  // namespace
}  // namespace schurvec::cli
