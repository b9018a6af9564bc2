#include "client/cli/commands/evaluate/named_pipeline.h"

#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/flags/values.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

template <typename Target, typename Value>
absl::Status SetIfParsed(Target& target, const absl::StatusOr<Value>& value) {
  if (value.ok()) target = *value;
  return value.status();
}

absl::Status SetPipelineOption(absl::string_view setting, RequestedOptions& options) {
  const auto [name, value] = std::pair<absl::string_view, absl::string_view>(
      absl::StrSplit(setting, absl::MaxSplits('=', 1)));
  if (name == "context") return SetIfParsed(options.context, ContextValue(value));
  if (name == "dimension") return SetIfParsed(options.dimension, IntegerValue(value));
  if (name == "max-degree") return SetIfParsed(options.max_degree, MaxDegreeValue(value));
  if (name == "rounds") return SetIfParsed(options.rounds, IntegerValue(value));
  if (name == "theta") return SetIfParsed(options.theta, NumberValue(value));
  if (name == "tolerance") return SetIfParsed(options.tolerance, NumberValue(value));
  if (name == "window") return SetIfParsed(options.window, WindowValue(value));
  if (name == "seed") {
    SCHURVEC_ASSIGN_OR_RETURN(options.embed_seed, SeedValue(value));
    options.coarsen_seed = options.embed_seed;
    return absl::OkStatus();
  }
  return NotA(name,
              "one of context, dimension, max-degree, rounds, seed, theta, tolerance, window");
}

absl::Status SetPipeline(absl::string_view text, RequestedOptions& options) {
  const std::vector<absl::string_view> parts = absl::StrSplit(text, ',');
  const std::vector<absl::string_view> stages = absl::StrSplit(parts[0], absl::MaxSplits('+', 1));
  if (stages.size() == 2) {
    SCHURVEC_ASSIGN_OR_RETURN(options.coarsener, CoarsenerValue(stages.front()));
  }
  SCHURVEC_ASSIGN_OR_RETURN(options.method, MethodValue(stages.back()));
  for (size_t i = 1; i < parts.size(); ++i) {
    SCHURVEC_RETURN_IF_ERROR(SetPipelineOption(parts[i], options));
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
