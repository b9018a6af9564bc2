// Each option's name, range and help. Its default is the initial value of its field in Pipeline.

#include "core/embed/options/option_table.h"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/base/values.h"
#include "core/embed/methods/methods.h"

namespace schurvec {
namespace {

// A *kind* of value says how to Parse() one, how to Spell() it and which ones to Check() out.

// Each value is allowed.
struct Unbounded {
  static absl::Status Check(auto /*value*/, const Pipeline& /*so_far*/) { return absl::OkStatus(); }
};

struct MethodKind : Unbounded {
  static std::vector<std::pair<std::string, Method>> Choices() {
    std::vector<std::pair<std::string, Method>> choices;
    for (size_t i = 0; i < kMethods.size(); ++i) {
      for (const char* word : {kMethods[i]->name, kMethods[i]->alias}) {
        if (word != nullptr) choices.emplace_back(word, static_cast<Method>(i));
      }
    }
    std::ranges::stable_partition(
        choices, [](const auto& choice) { return choice.second == kRecommendedMethod; });
    return choices;
  }
  static std::string Help() {
    const auto word = [](std::string* out, const auto& choice) { out->append(choice.first); };
    return absl::StrJoin(Choices(), ", ", word);
  }
  static absl::StatusOr<Method> Parse(absl::string_view text) { return OneOf(Choices())(text); }
  static std::string Spell(Method method) { return NameOf(method); }
};

struct CoarsenerKind : Unbounded {
  static absl::StatusOr<Coarsener> Parse(absl::string_view text) {
    std::vector<std::pair<std::string, Coarsener>> choices;
    for (const Coarsener each : {Coarsener::kSchur, Coarsener::kContraction, Coarsener::kNone}) {
      choices.emplace_back(NameOf(each), each);
    }
    return OneOf(std::move(choices))(text);
  }
  static std::string Spell(Coarsener coarsener) { return NameOf(coarsener); }
};

struct SeedKind : Unbounded {
  static constexpr auto Parse = SeedValue;  // NOLINT(readability-identifier-naming)
  static std::string Spell(uint64_t seed) { return absl::StrCat(seed); }
};

struct CountKind {
  const char* name;
  uint32_t most;

  static constexpr auto Parse = IntegerValue;  // NOLINT(readability-identifier-naming)
  static std::string Spell(int64_t count) { return absl::StrCat(count); }
  absl::Status Check(int64_t count, const Pipeline& /*so_far*/) const {
    if (count >= 1 && count <= most) return absl::OkStatus();
    return InvalidOptionError(
        absl::StrCat(name, " must be from 1 to ", FormatCount(most), "; it is ", count));
  }
};

struct NumberKind {
  absl::Status (*check)(double);

  static constexpr auto Parse = NumberValue;  // NOLINT(readability-identifier-naming)
  static std::string Spell(double number) { return FormatNumber(number); }
  absl::Status Check(double number, const Pipeline& /*so_far*/) const { return check(number); }
};

absl::Status CheckTheta(double theta) { return CheckCoarsenOptions({.theta = theta}); }

absl::Status CheckTolerance(double tolerance) {
  if (tolerance >= kLeastTolerance && tolerance < 1) return absl::OkStatus();
  return InvalidOptionError(absl::StrCat("tolerance must be at least ", kLeastTolerance,
                                         " and below 1; it is ", FormatNumber(tolerance)));
}

struct MaxDegreeKind {
  static absl::StatusOr<std::optional<int64_t>> Parse(absl::string_view text) {
    if (absl::EqualsIgnoreCase(text, "auto")) return std::nullopt;
    if (absl::EqualsIgnoreCase(text, "inf")) return kAnyDegree;
    if (const absl::StatusOr<int64_t> degree = IntegerValue(text); degree.ok()) return *degree;
    return NotA(text, "auto, inf or a whole number");
  }
  static std::string Spell(std::optional<int64_t> degree) {
    if (!degree) return "auto";
    return *degree >= kAnyDegree ? "inf" : absl::StrCat(*degree);
  }
  static absl::Status Check(std::optional<int64_t> degree, const Pipeline& /*so_far*/) {
    if (degree.value_or(0) >= 0) return absl::OkStatus();
    return InvalidOptionError("max degree must be at least 0; it is " + Spell(degree));
  }
};

struct WindowKind {
  static absl::StatusOr<int64_t> Parse(absl::string_view text) {
    if (absl::EqualsIgnoreCase(text, "inf")) return kInfiniteWindow;
    if (const absl::StatusOr<int64_t> window = IntegerValue(text); window.ok()) return *window;
    return NotA(text, "inf or a whole number");
  }
  static std::string Spell(int64_t window) {
    return window == kInfiniteWindow ? "inf" : absl::StrCat(window);
  }
  static absl::Status Check(int64_t window, const Pipeline& so_far) {
    const MethodSpec& method = SpecOf(so_far.embed.method);
    if (window == method.window) return absl::OkStatus();
    if (method.windows == Windows::kOnlyTheDefault) {
      return InvalidOptionError(
          absl::StrCat("the ", method.name, " method always has a window of ", Spell(method.window),
                       "; use ", method.uses_slack ? "netmfsc" : "netmf", " for another"));
    }
    const bool any = method.windows == Windows::kAny;
    if (window != kInfiniteWindow) {
      return CountKind{any ? "window, unless infinite," : "window", kMaxWindow}.Check(window,
                                                                                      so_far);
    }
    if (any) return absl::OkStatus();
    return InvalidOptionError(absl::StrCat(
        "the ", method.name, " method needs a window from 1 to ", FormatCount(kMaxWindow),
        "; only ",
        MethodsThat([](const MethodSpec& other) { return other.window == kInfiniteWindow; }),
        " has an infinite one"));
  }
};

struct ContextKind {
  static constexpr std::array kWords = {"auto", "terminals", "all"};  // In the order of the kinds.

  static absl::StatusOr<Context> Parse(absl::string_view text) {
    for (size_t i = 0; i < kWords.size(); ++i) {
      if (absl::EqualsIgnoreCase(text, kWords[i])) return Context{static_cast<Context::Kind>(i)};
    }
    const int64_t size =
        std::min<int64_t>(IntegerValue(text).value_or(0), std::numeric_limits<int32_t>::max());
    if (size >= 1) return Context{Context::Kind::kSample, static_cast<uint32_t>(size)};
    return NotA(text, "auto, terminals, all or a whole number from 1");
  }
  static std::string Spell(Context context) {
    if (context.kind == Context::Kind::kSample) return absl::StrCat(context.size);
    return kWords.at(static_cast<size_t>(context.kind));
  }
  static absl::Status Check(Context context, const Pipeline& /*so_far*/) {
    if (context.kind != Context::Kind::kSample || context.size > 0) return absl::OkStatus();
    return InvalidOptionError("a sampled context must have at least 1 vertex; it has 0");
  }
};

// A seed always counts as asked for.
template <typename T>
std::optional<T> AsOptional(const std::optional<T>& value) {
  return value;
}
std::optional<uint64_t> AsOptional(uint64_t seed) { return seed; }

// The option that is asked for in `request` and takes effect in `field`. "$" in `help` stands for
// the default.
template <typename Request, typename Field, typename StepOptions, typename Kind>
Option Row(const char* name, const char* usage, Request RequestedOptions::* request,
           Field StepOptions::* field, Kind kind, absl::string_view help) {
  constexpr bool kCoarsens = std::is_same_v<StepOptions, CoarsenOptions>;
  const auto in = [field](auto& pipeline) -> auto& {
    if constexpr (kCoarsens) {
      return pipeline.coarsen.*field;
    } else {
      return pipeline.embed.*field;
    }
  };
  return {
      .step = kCoarsens ? Option::kCoarsening : Option::kEmbedding,
      .name = name,
      .usage = usage,
      .help = absl::StrReplaceAll(help, {{"$", Kind::Spell(StepOptions().*field)}}),
      .parse = [=](absl::string_view text, RequestedOptions& requested) -> absl::Status {
        SCHURVEC_ASSIGN_OR_RETURN(requested.*request, Kind::Parse(text));
        return absl::OkStatus();
      },
      .asked = [=](const RequestedOptions& requested) -> std::optional<std::string> {
        // NOLINTNEXTLINE(bugprone-optional-value-conversion): a max degree is itself optional.
        if (const auto value = AsOptional(requested.*request)) return Kind::Spell(*value);
        return std::nullopt;
      },
      .apply = [=](const RequestedOptions& requested, Pipeline& pipeline) -> absl::Status {
        const auto value = AsOptional(requested.*request);
        if (!value) return absl::OkStatus();
        // NOLINTNEXTLINE(bugprone-optional-value-conversion): as above.
        SCHURVEC_RETURN_IF_ERROR(kind.Check(*value, pipeline));
        // NOLINTNEXTLINE(bugprone-optional-value-conversion): as above.
        in(pipeline) = static_cast<Field>(*value);
        return absl::OkStatus();
      },
      .check = [=](const Pipeline& pipeline) { return kind.Check(in(pipeline), pipeline); },
      .in_effect = [=](const Pipeline& pipeline) { return Kind::Spell(in(pipeline)); },
  };
}

}  // namespace

std::span<const Option> AllOptions() {
  using Asked = RequestedOptions;
  static const auto& options = *new std::vector<Option>{
      Row("method", "NAME", &Asked::method, &EmbedOptions::method, MethodKind(),
          MethodKind::Help() + " (default: $; pooled is recommended)"),
      Row("dimension", "N", &Asked::dimension, &EmbedOptions::dimension,
          CountKind{"dimension", kMaxDimension}, "The length of each vector (default: $)"),
      Row("window", "inf|N", &Asked::window, &EmbedOptions::window, WindowKind(),
          "The longest walk (default: $; 10 for netmf and netsmf)"),
      Row("context", "KIND", &Asked::context, &EmbedOptions::context, ContextKind(),
          "What pooled and netmfsc compare terminals with: auto, terminals, all or N (default: $)"),
      Row("tolerance", "X", &Asked::tolerance, &EmbedOptions::tolerance, NumberKind{CheckTolerance},
          "The relative error allowed (default: $ for netmfsc, " +
              FormatNumber(kPooledMethod.tolerance) + " for pooled)"),
      Row("rounds", "N", &Asked::rounds, &EmbedOptions::rounds, CountKind{"rounds", kMaxRounds},
          "netsmf's samples for each edge and step (default: $)"),
      Row("coarsener", "NAME", &Asked::coarsener, &CoarsenOptions::coarsener, CoarsenerKind(),
          "schur, contraction or none (default: $)"),
      Row("theta", "X", &Asked::theta, &CoarsenOptions::theta, NumberKind{CheckTheta},
          "The chance that a random walk goes on (default: $)"),
      Row("max-degree", "auto|N|inf", &Asked::max_degree, &CoarsenOptions::max_degree,
          MaxDegreeKind(), "Remove non-terminals with at most N neighbours (default: $)"),
      Row("seed", "N", &Asked::coarsen_seed, &CoarsenOptions::seed, SeedKind(),
          "Seeds every random choice (default: $)"),
      Row("seed", "N", &Asked::embed_seed, &EmbedOptions::seed, SeedKind(), ""),
  };
  return options;
}

}  // namespace schurvec
