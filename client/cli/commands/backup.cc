#include "server/store/backup.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "client/cli/command.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

class BackupCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Argument("FROM", from_, "A data directory, or a backup to restore");
    flags.Argument("TO", to_, "Another; its graphs and names of the same name are replaced");
    flags.Examples(
        {"schurvec backup store backups/monday", "schurvec backup backups/monday store"});
  }

  absl::Status Run(Invocation& invocation) override {
    SCHURVEC_ASSIGN_OR_RETURN(const server::CopiedCounts copied,
                              server::CopyStore(from_, to_, invocation.stop()));
    return invocation.console().Result(
        {{"graphs", copied.graphs}, {"embeddings", copied.embeddings}, {"names", copied.names}},
        absl::StrCat("Copied ", CountOf(copied.graphs, "graph"), ", ",
                     CountOf(copied.embeddings, "embedding"), " and ",
                     CountOf(copied.names, "name"), " to ", Printable(to_), "\n"));
  }

 private:
  std::string from_;
  std::string to_;
};

const Registered<BackupCommand> kBackup("backup",
                                        "Copy a data directory, or restore it, while it is in use");

}  // namespace
}  // namespace schurvec::cli
