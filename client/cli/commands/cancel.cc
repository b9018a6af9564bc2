#include "client/cli/command.h"
#include "client/cli/service/connection.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

class CancelCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Argument("JOB_ID", job_, "As `schurvec jobs` lists it");
    flags.Text("--graph NAME", graph_, "The job's graph; needed behind a proxy");
    connection_.Declare(flags);
    flags.Examples({"schurvec cancel JOB_ID --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    SCHURVEC_RETURN_IF_ERROR(connection_.OpenLasting(invocation));
    connection_.RouteTo(graph_);
    SCHURVEC_RETURN_IF_ERROR(connection_.client().CancelJob(job_, connection_.call()));
    return invocation.console().Result({{"cancelled", job_}},
                                       "Cancelled the job " + Quoted(job_) + "\n");
  }

 private:
  std::string job_;
  std::string graph_;
  Connection connection_;
};

const Registered<CancelCommand> kCancel("cancel", "Stop a job on a server");

}  // namespace
}  // namespace schurvec::cli
