#include "client/cli/commands/evaluate/named_pipeline.h"

#include <set>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/base/values.h"
#include "core/embed/options/option_table.h"

namespace schurvec::cli {
namespace {

// The stages are named before the first comma, and nowhere else.
absl::Status CheckSetting(absl::string_view name) {
  std::set<absl::string_view> names;
  for (const Option& option : AllOptions()) {
    if (option.name != "coarsener" && option.name != "method") names.insert(option.name);
  }
  return names.contains(name) ? absl::OkStatus()
                              : NotA(name, "one of " + absl::StrJoin(names, ", "));
}

absl::Status SetPipeline(absl::string_view text, RequestedOptions& options) {
  const std::vector<absl::string_view> parts = absl::StrSplit(text, ',');
  const std::vector<absl::string_view> stages = absl::StrSplit(parts[0], absl::MaxSplits('+', 1));
  if (stages.size() == 2) {
    SCHURVEC_RETURN_IF_ERROR(SetOption(options, "coarsener", stages.front()));
  }
  SCHURVEC_RETURN_IF_ERROR(SetOption(options, "method", stages.back()));
  for (size_t i = 1; i < parts.size(); ++i) {
    const std::pair<absl::string_view, absl::string_view> setting =
        absl::StrSplit(parts[i], absl::MaxSplits('=', 1));
    SCHURVEC_RETURN_IF_ERROR(CheckSetting(setting.first));
    SCHURVEC_RETURN_IF_ERROR(SetOption(options, setting.first, setting.second));
  }
  return ResolveOptions(options).status();
}

}  // namespace

absl::StatusOr<NamedPipeline> ParsePipeline(const std::string& text,
                                            const RequestedOptions& defaults) {
  NamedPipeline pipeline = {text, defaults};
  const absl::Status status = SetPipeline(text, pipeline.options);
  if (!status.ok()) return At("--pipeline " + Printable(text), status);
  return pipeline;
}

absl::StatusOr<NamedPipeline> NamePipeline(const RequestedOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(const Pipeline resolved, ResolveOptions(options));
  return NamedPipeline{
      absl::StrCat(NameOf(resolved.coarsen.coarsener), "+", NameOf(resolved.embed.method)),
      options};
}

}  // namespace schurvec::cli
