#include "client/cli/flags/feature_flags.h"

#include <memory>
#include <utility>

#include "absl/strings/str_split.h"
#include "core/base/status.h"

namespace schurvec::cli {

void FeatureFlags::Declare(const Flags& flags) {
  const auto list = [](absl::string_view text) -> absl::StatusOr<std::vector<std::string>> {
    return std::vector<std::string>(absl::StrSplit(text, ','));
  };
  const Flags features = flags.Section("Features");
  features.Text("--features FILE", table_path_,
                "A row for each vertex: its name, then numbers or text");
  features.Value("--feature-columns LIST", options_.columns, list,
                 "Use only these, by name or position, with commas between");
  features.Value("--ignore-columns LIST", options_.ignored_columns, list,
                 "Leave these out, such as a label");
  features.Text("--tags FILE", tags_path_, "Rows of a vertex, a tag and perhaps a value");
}

absl::StatusOr<client::GraphAttributes> FeatureFlags::Open(const ListOptions& list, bool is_partial,
                                                           const Execution& execution) const {
  if (chooses_columns() && table_path_.empty())
    return InvalidOptionError("--feature-columns and --ignore-columns need --features");
  if (!given()) return client::GraphAttributes();
  const FeatureOptions options{list, options_.columns, options_.ignored_columns, is_partial};
  const auto table = std::make_shared<FeatureTable>();
  if (!table_path_.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(*table, FeatureTable::Read(table_path_, options));
  }
  const auto tags = [table, options, path = tags_path_, &execution](const EdgeSink& sink) {
    SCHURVEC_RETURN_IF_ERROR(table->Send(Features::kTags, sink));
    return path.empty() ? absl::OkStatus() : ReadTags(path, options, sink, execution);
  };
  const auto numbers = [table](const EdgeSink& sink) {
    return table->Send(Features::kNumbers, sink);
  };
  return client::GraphAttributes{.tags = tags, .numbers = numbers};
}

}  // namespace schurvec::cli
