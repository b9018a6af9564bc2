#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

std::string DetailOf(const v1::Job& job) {
  if (job.state() != v1::Job::STATE_RUNNING) return Printable(job.error());
  return absl::StrFormat("%s %.0f%%", WordFor(job.progress().stage()),
                         100 * job.progress().fraction());
}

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
    SCHURVEC_ASSIGN_OR_RETURN(std::vector<v1::Job> jobs,
                              connection_.client().ListJobs(connection_.call()));
    if (!graph_.empty()) {
      std::erase_if(jobs, [&](const v1::Job& job) { return job.graph() != graph_; });
    }
    Table table = {{"ID", "GRAPH", "EMBEDDING", "CREATED", "STATE", "DETAIL"}};
    for (const v1::Job& job : jobs) {
      table.push_back({job.id(), Printable(job.graph()), job.embedding_id(),
                       FormatTime(job.create_time()), WordFor(job.state()), DetailOf(job)});
    }
    return invocation.console().Result({{"jobs", ToJson(jobs)}}, FormatTable(table));
  }

 private:
  std::string graph_;
  Connection connection_;
};

const Registered<JobsCommand> kJobs("jobs", "List a server's jobs");

}  // namespace
}  // namespace schurvec::cli
