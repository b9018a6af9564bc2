#include "client/cli/command.h"
#include "client/cli/display/describe.h"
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
    SCHURVEC_ASSIGN_OR_RETURN(const std::vector<v1::Graph> graphs,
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

const Registered<GraphsCommand> kGraphs("graphs", "List a server's graphs");

}  // namespace
}  // namespace schurvec::cli
