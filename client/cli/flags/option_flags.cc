#include "client/cli/flags/option_flags.h"

#include "core/embed/options/option_table.h"

namespace schurvec::cli {
namespace {

void DeclareStepFlags(Option::Step step, const Flags& section, RequestedOptions& options) {
  for (const Option& option : AllOptions()) {
    if (option.step != step || option.help.empty()) continue;
    section.Custom("--" + option.name + " " + option.usage, option.help,
                   [&](absl::string_view text) { return SetOption(options, option.name, text); });
  }
}

}  // namespace

void DeclareCoarsenFlags(const Flags& flags, RequestedOptions& options) {
  DeclareStepFlags(Option::kCoarsening, flags.Section("Coarsening"), options);
}

void DeclareEmbedFlags(const Flags& flags, RequestedOptions& options) {
  DeclareStepFlags(Option::kEmbedding, flags.Section("Embedding"), options);
  DeclareCoarsenFlags(flags, options);
}

}  // namespace schurvec::cli
