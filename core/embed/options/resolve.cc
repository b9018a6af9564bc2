// All that is done with options, by way of the rows of option_table.cc and of methods.h.

#include <algorithm>
#include <array>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/base/values.h"
#include "core/embed/methods/methods.h"
#include "core/embed/options.h"
#include "core/embed/options/option_table.h"

namespace schurvec {
namespace {

bool Owns(const MethodSpec& method, const Option& option) {
  return std::ranges::count(method.own_options, option.name) > 0;
}

std::string KeyOf(const Option& option) {
  return (option.step == Option::kCoarsening ? "coarsen." : "embed.") + option.name;
}

absl::Status CheckAllUsed(const RequestedOptions& requested, Method method) {
  const auto unused = [&](absl::string_view option, auto uses) {
    return InvalidOptionError(absl::StrCat("the ", NameOf(method), " method does not use ", option,
                                           "; only ", MethodsThat(uses), " does"));
  };
  for (const Option& option : AllOptions()) {
    if (!option.asked(requested) || Uses(method, option)) continue;
    return unused(option.name, [&](const MethodSpec& other) { return Owns(other, option); });
  }
  if (requested.coarsener != Coarsener::kNone) return absl::OkStatus();
  if (requested.max_degree) {
    return InvalidOptionError("max degree has no use with the coarsener none");
  }
  if (!requested.theta || SpecOf(method).uses_slack) return absl::OkStatus();
  return unused("theta without coarsening",
                [](const MethodSpec& other) { return other.uses_slack; });
}

// This follows from the options, and is not one.
void ChooseEliminationOrder(Pipeline& pipeline) {
  auto& [coarsen, embed] = pipeline;
  coarsen.in_rounds = SpecOf(embed.method).coarsens_in_rounds &&
                      coarsen.coarsener == Coarsener::kSchur && !coarsen.max_degree;
}

}  // namespace

absl::StatusOr<Pipeline> ResolveOptions(const RequestedOptions& requested) {
  Pipeline pipeline;
  auto& [coarsen, embed] = pipeline;
  embed.method = requested.method.value_or(embed.method);
  SCHURVEC_RETURN_IF_ERROR(CheckAllUsed(requested, embed.method));

  const MethodSpec& method = SpecOf(embed.method);
  embed.window = method.window;
  embed.tolerance = method.tolerance;
  if (requested.coarsener != Coarsener::kNone) coarsen.max_degree = method.max_degree;
  for (const Option& option : AllOptions()) {
    SCHURVEC_RETURN_IF_ERROR(option.apply(requested, pipeline));
  }

  if (requested.max_degree > kAnyDegree) coarsen.max_degree = kAnyDegree;
  if (embed.context.kind != Context::Kind::kSample) embed.context.size = 0;
  if (coarsen.coarsener != Coarsener::kContraction) coarsen.seed = 0;
  if (!method.uses_seed(embed)) embed.seed = 0;
  ChooseEliminationOrder(pipeline);
  return pipeline;
}

absl::Status CheckEmbedOptions(const EmbedOptions& options) {
  for (const Option& option : AllOptions()) {
    SCHURVEC_RETURN_IF_ERROR(option.check({.embed = options}));
  }
  return absl::OkStatus();
}

absl::Status SetOption(RequestedOptions& requested, absl::string_view name,
                       absl::string_view text) {
  std::set<absl::string_view> names;
  for (const Option& option : AllOptions()) {
    if (option.name == name) SCHURVEC_RETURN_IF_ERROR(option.parse(text, requested));
    names.insert(option.name);
  }
  if (names.contains(name)) return absl::OkStatus();
  return NotA(name, "one of " + absl::StrJoin(names, ", "));
}

bool Uses(Method method, const Option& option) {
  const auto owns = [&](const MethodSpec* spec) { return Owns(*spec, option); };
  return owns(&SpecOf(method)) || std::ranges::none_of(kMethods, owns);
}

std::map<std::string, std::string> OptionTexts(const Pipeline& pipeline) {
  std::map<std::string, std::string> texts;
  for (const Option& option : AllOptions()) texts[KeyOf(option)] = option.in_effect(pipeline);
  return texts;
}

absl::StatusOr<Pipeline> PipelineFromTexts(const std::map<std::string, std::string>& texts) {
  Pipeline pipeline;
  RequestedOptions requested;
  for (const Option& option : AllOptions()) {
    const auto text = texts.find(KeyOf(option));
    if (text == texts.end()) continue;
    SCHURVEC_RETURN_IF_ERROR(option.parse(text->second, requested));
    SCHURVEC_RETURN_IF_ERROR(option.apply(requested, pipeline));
  }
  ChooseEliminationOrder(pipeline);
  return pipeline;
}

// A request keeps its id for ever. So the options of release 1.0 go in as they did then, and a
// later one only counts when it is not at its default.
void AddToDigest(Option::Step step, const Pipeline& pipeline, Digest& digest) {
  const auto& [coarsen, embed] = pipeline;
  Pipeline as_in_first_release;
  if (step == Option::kCoarsening) {
    digest.Add(coarsen.coarsener).Add(coarsen.theta).Add(coarsen.seed);
    digest.Add(coarsen.max_degree.has_value()).Add(coarsen.max_degree.value_or(0));
    if (coarsen.in_rounds) digest.Add(std::string("in rounds"));
    as_in_first_release.coarsen = {coarsen.coarsener, coarsen.theta, coarsen.max_degree,
                                   coarsen.seed};
  } else {
    digest.Add(embed.method).Add(embed.dimension).Add(embed.window);
    digest.Add(embed.context.kind).Add(embed.context.size);
    digest.Add(embed.tolerance).Add(embed.rounds).Add(embed.seed);
    as_in_first_release.embed = {embed.method,    embed.dimension, embed.window, embed.context,
                                 embed.tolerance, embed.rounds,    embed.seed};
  }
  for (const Option& option : AllOptions()) {
    const std::string text = option.in_effect(pipeline);
    if (option.step == step && text != option.in_effect(as_in_first_release)) {
      digest.Add(option.name).Add(text);
    }
  }
}

const char* NameOf(Method method) { return SpecOf(method).name; }

const char* NameOf(Coarsener coarsener) {
  constexpr std::array kNames = {"schur", "contraction", "none"};
  return kNames.at(static_cast<size_t>(coarsener));
}

}  // namespace schurvec
