#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/service/upload_file.h"

namespace schurvec::cli {
namespace {

class InfoCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Argument("GRAPH", graph_, "A file, or with --server the name of a graph there");
    reading_.Declare(flags);
    connection_.Declare(flags);
    flags.Examples({"schurvec info edges.csv --weight-column strength"});
  }

  absl::Status Run(Invocation& invocation) override {
    SCHURVEC_RETURN_IF_ERROR(connection_.Open(invocation));
    SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served,
                              ServeGraph(graph_, reading_, connection_, invocation));
    return invocation.console().Result(ToJson(served.graph), Describe(served.graph));
  }

 private:
  std::string graph_;
  ReadingFlags reading_;
  Connection connection_;
};

const Registered<InfoCommand> kInfo("info", "Count a graph's vertices and edges");

}  // namespace
}  // namespace schurvec::cli
