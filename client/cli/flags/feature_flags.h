#ifndef SCHURVEC_CLIENT_CLI_FLAGS_FEATURE_FLAGS_H_
#define SCHURVEC_CLIENT_CLI_FLAGS_FEATURE_FLAGS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/flags/flags.h"
#include "client/client.h"
#include "core/io/tables/feature_table.h"

namespace schurvec::cli {

// `--features FILE` and `--tags FILE`.
class FeatureFlags {
 public:
  void Declare(const Flags& flags);

  bool given() const { return !table_path_.empty() || !tags_path_.empty() || chooses_columns(); }
  // Either may be empty.
  std::vector<std::string> paths() const { return {table_path_, tags_path_}; }

  // Reads the table at once, and the tags whenever they are sent. See FeatureOptions.
  absl::StatusOr<client::GraphAttributes> Open(const ListOptions& list, bool is_partial,
                                               const Execution& execution) const;

 private:
  bool chooses_columns() const {
    return !options_.columns.empty() || !options_.ignored_columns.empty();
  }

  std::string table_path_;
  std::string tags_path_;
  FeatureOptions options_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FLAGS_FEATURE_FLAGS_H_
