#ifndef SCHURVEC_CLIENT_CLI_FLAGS_FILTER_FLAGS_H_
#define SCHURVEC_CLIENT_CLI_FLAGS_FILTER_FLAGS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/flags/flags.h"
#include "client/cli/flags/values.h"
#include "core/base/status.h"
#include "core/embed/queries/neighbors.h"
#include "core/graph/name_list.h"
#include "core/io/read_options.h"

namespace schurvec::cli {

// `--count`, `--prefix`, `--among` and `--exclude`, of a command that lists vertices for others.
class FilterFlags {
 public:
  void Declare(const Flags& flags) {
    flags.Value("-n,--count N", count_, IntegerFromTo(1, kMostNeighbors),
                "How many to list (default: 10)");
    flags.Text("--prefix TEXT", prefix_, "List only those whose name starts so");
    flags.Text("--among FILE", among_path_, "List only these, one name a line");
    flags.Text("--exclude FILE", exclude_path_, "Never list these");
  }

  std::vector<std::string> paths() const { return {among_path_, exclude_path_}; }

  template <typename Request>
  absl::Status Fill(Request& request, const ListOptions& options) const {
    request.set_count(count_);
    request.set_prefix(prefix_);
    if (!among_path_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(const NameList among, ReadNamesIfAny(among_path_, options));
      *request.mutable_among() = VerticesNamed(among);
    }
    if (!exclude_path_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(const NameList exclude, ReadNamesIfAny(exclude_path_, options));
      *request.mutable_exclude() = VerticesNamed(exclude);
    }
    return absl::OkStatus();
  }

 private:
  int count_ = 10;
  std::string prefix_;
  std::string among_path_;
  std::string exclude_path_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FLAGS_FILTER_FLAGS_H_
