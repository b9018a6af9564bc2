#ifndef SCHURVEC_CORE_EMBED_OPTIONS_OPTION_TABLE_H_
#define SCHURVEC_CORE_EMBED_OPTIONS_OPTION_TABLE_H_

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/digest.h"
#include "core/embed/options.h"

namespace schurvec {

// One choice that shapes a coarse graph or an embedding. Flags, messages, ids and the store all go
// through these rows. A value travels as the text that the command line takes.
struct Option {
  enum Step : uint8_t { kCoarsening, kEmbedding };

  Step step;
  std::string name;   // "max-degree"
  std::string usage;  // "auto|N|inf"
  std::string help;   // With the default. Empty if another row of this name has it.

  std::function<absl::Status(absl::string_view text, RequestedOptions&)> parse;
  std::function<std::optional<std::string>(const RequestedOptions&)> asked;
  // Refuses a requested value that is out of range, and otherwise puts it into effect.
  std::function<absl::Status(const RequestedOptions&, Pipeline&)> apply;
  std::function<absl::Status(const Pipeline&)> check;
  std::function<std::string(const Pipeline&)> in_effect;
};

// In the order of --help. Each step has a "seed" of its own.
std::span<const Option> AllOptions();

// Sets every option called `name`. Ranges are left to ResolveOptions().
absl::Status SetOption(RequestedOptions& requested, absl::string_view name, absl::string_view text);

// Whether `method` takes the option at all.
bool Uses(Method method, const Option& option);

// A pipeline as {"coarsen.theta": "0.9", ...}, and back. What is absent has its default.
std::map<std::string, std::string> OptionTexts(const Pipeline& pipeline);
absl::StatusOr<Pipeline> PipelineFromTexts(const std::map<std::string, std::string>& texts);

// Adds one step's options to the id of a result.
void AddToDigest(Option::Step step, const Pipeline& pipeline, Digest& digest);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_OPTIONS_OPTION_TABLE_H_
