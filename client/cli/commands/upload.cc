#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/service/upload_file.h"

namespace schurvec::cli {
namespace {

class UploadCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Argument("FILE", path_, "The graph, or - for standard input");
    flags.RequiredText("--name NAME", name_, "What to call it; replaces any graph of that name");
    reading_.Declare(flags);
    connection_.Declare(flags);
    flags.Examples({"schurvec upload edges.txt --name web --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    SCHURVEC_RETURN_IF_ERROR(connection_.OpenLasting(invocation));
    SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served,
                              UploadFile(path_, name_, reading_, connection_, invocation));
    return invocation.console().Result(ToJson(served.graph), Describe(served.graph));
  }

 private:
  std::string path_;
  std::string name_;
  ReadingFlags reading_;
  Connection connection_;
};

const Registered<UploadCommand> kUpload("upload", "Send a graph to a server");

}  // namespace
}  // namespace schurvec::cli
