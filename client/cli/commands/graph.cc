// `info` and `upload`, which both read a graph and describe it.

#include <string>

#include "absl/status/status.h"
#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/flags/flags.h"
#include "client/cli/flags/reading_flags.h"
#include "client/cli/invocation.h"
#include "client/cli/service/connection.h"
#include "client/cli/service/upload_file.h"
#include "core/base/status.h"

namespace schurvec::cli {
namespace {

template <bool kUploads>
class GraphCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    if (kUploads) {
      flags.Argument("FILE", graph_, "The graph, or - for standard input");
      flags.RequiredText("--name NAME", name_, "What to call it; replaces any graph of that name");
    } else {
      flags.Argument("GRAPH", graph_, "A file, or with --server the name of a graph there");
    }
    reading_.DeclareWithFeatures(flags);
    connection_.Declare(flags);
    flags.Examples({kUploads ? "schurvec upload edges.txt --name web --server localhost:50051"
                             : "schurvec info edges.csv --weight-column strength"});
  }

  absl::Status Run(Invocation& invocation) override {
    SCHURVEC_RETURN_IF_ERROR(kUploads ? connection_.OpenLasting(invocation)
                                      : connection_.Open(invocation));
    SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served,
                              kUploads
                                  ? UploadFile(graph_, name_, reading_, connection_, invocation)
                                  : ServeGraph(graph_, reading_, connection_, invocation));
    return invocation.console().Result(ToJson(served.graph), Describe(served.graph));
  }

 private:
  std::string graph_;
  std::string name_;
  ReadingFlags reading_;
  Connection connection_;
};

const Registered<GraphCommand<false>> kInfo("info", "Count a graph's vertices and edges");
const Registered<GraphCommand<true>> kUpload("upload", "Send a graph to a server");

}  // namespace
}  // namespace schurvec::cli
