#include "client/cli/flags/option_flags.h"

#include <algorithm>
#include <limits>

#include "client/cli/flags/values.h"

namespace schurvec::cli {
namespace {

constexpr int32_t kUnlimitedInApi = -1;
constexpr int64_t kLargestInApi = std::numeric_limits<int32_t>::max();

// The API lists the values of each enum in the core's order, after its own UNSPECIFIED.
template <typename ApiEnum>
constexpr ApiEnum InApi(auto value) {
  return static_cast<ApiEnum>(static_cast<int>(value) + 1);
}
static_assert(InApi<v1::Coarsener>(Coarsener::kNone) == v1::COARSENER_NONE &&
              InApi<v1::Method>(Method::kNetSmf) == v1::METHOD_NETSMF &&
              InApi<v1::Context>(Context::Kind::kSample) == v1::CONTEXT_SAMPLE);

int32_t LimitInApi(int64_t limit) {
  return limit > kLargestInApi ? kUnlimitedInApi : static_cast<int32_t>(limit);
}

}  // namespace

absl::StatusOr<Method> MethodValue(absl::string_view text) {
  return OneOf<Method>({{"netmfsc", Method::kNetMfSc},
                        {"netmf", Method::kNetMf},
                        {"deepwalk", Method::kNetMf},
                        {"line", Method::kLine},
                        {"netsmf", Method::kNetSmf}})(text);
}

absl::StatusOr<Coarsener> CoarsenerValue(absl::string_view text) {
  return OneOf<Coarsener>({{"schur", Coarsener::kSchur},
                           {"contraction", Coarsener::kContraction},
                           {"none", Coarsener::kNone}})(text);
}

absl::StatusOr<std::optional<int64_t>> MaxDegreeValue(absl::string_view text) {
  if (absl::EqualsIgnoreCase(text, "auto")) return std::nullopt;
  if (absl::EqualsIgnoreCase(text, "inf")) return kAnyDegree;
  if (const absl::StatusOr<int64_t> degree = IntegerValue(text); degree.ok()) return *degree;
  return NotA(text, "auto, inf or a whole number");
}

absl::StatusOr<int64_t> WindowValue(absl::string_view text) {
  if (absl::EqualsIgnoreCase(text, "inf")) return kInfiniteWindow;
  if (const absl::StatusOr<int64_t> window = IntegerValue(text); window.ok()) return *window;
  return NotA(text, "inf or a whole number");
}

absl::StatusOr<Context> ContextValue(absl::string_view text) {
  if (absl::EqualsIgnoreCase(text, "auto")) return Context{Context::Kind::kAuto};
  if (absl::EqualsIgnoreCase(text, "terminals")) return Context{Context::Kind::kTerminals};
  if (absl::EqualsIgnoreCase(text, "all")) return Context{Context::Kind::kAll};
  if (const int64_t size = IntegerValue(text).value_or(0); size >= 1) {
    return Context{Context::Kind::kSample, static_cast<uint32_t>(std::min(size, kLargestInApi))};
  }
  return NotA(text, "auto, terminals, all or a whole number from 1");
}

void DeclareCoarsenFlags(const Flags& flags, RequestedOptions& options) {
  const Flags section = flags.Section("Coarsening");
  section.Value("--coarsener NAME", options.coarsener, CoarsenerValue,
                "schur, contraction or none (default: schur)");
  section.Value("--theta X", options.theta, NumberValue,
                "The chance that a random walk goes on (default: 0.9)");
  section.Value("--max-degree auto|N|inf", options.max_degree, MaxDegreeValue,
                "Remove non-terminals with at most N neighbours (default: auto)");
  const auto seed_both = [&options](absl::string_view text) {
    absl::StatusOr<uint64_t> seed = SeedValue(text);
    options.embed_seed = seed.value_or(0);
    return seed;
  };
  section.Value("--seed N", options.coarsen_seed, seed_both,
                "Seeds every random choice (default: 0)");
}

void DeclareEmbedFlags(const Flags& flags, RequestedOptions& options) {
  const Flags section = flags.Section("Embedding");
  section.Value("--method NAME", options.method, MethodValue,
                "netmfsc, netmf, deepwalk, line or netsmf (default: netmfsc)");
  section.Value("--dimension N", options.dimension, IntegerValue,
                "The length of each vector (default: 128)");
  section.Value("--window inf|N", options.window, WindowValue,
                "The longest walk (default: inf; 10 for netmf and netsmf)");
  section.Value("--context KIND", options.context, ContextValue,
                "netmfsc's columns: auto, terminals, all or N (default: auto)");
  section.Value("--tolerance X", options.tolerance, NumberValue,
                "The relative error that netmfsc may make (default: 0.01)");
  section.Value("--rounds N", options.rounds, IntegerValue,
                "netsmf's samples for each edge and step (default: 100)");
  DeclareCoarsenFlags(flags, options);
}

v1::CoarsenOptions CoarsenMessage(const RequestedOptions& options) {
  v1::CoarsenOptions message;
  if (options.coarsener) message.set_coarsener(InApi<v1::Coarsener>(*options.coarsener));
  if (options.theta) message.set_theta(*options.theta);
  if (options.max_degree) message.set_max_degree(LimitInApi(*options.max_degree));
  message.set_seed(options.coarsen_seed);
  return message;
}

v1::EmbedOptions EmbedMessage(const RequestedOptions& options) {
  v1::EmbedOptions message;
  if (options.method) message.set_method(InApi<v1::Method>(*options.method));
  if (options.dimension) message.set_dimension(static_cast<int32_t>(*options.dimension));
  if (options.window) message.set_window(LimitInApi(*options.window));
  if (const auto& context = options.context) {
    message.set_context(InApi<v1::Context>(context->kind));
    if (context->kind == Context::Kind::kSample) {
      message.set_context_size(static_cast<int32_t>(context->size));
    }
  }
  if (options.tolerance) message.set_tolerance(*options.tolerance);
  if (options.rounds) message.set_rounds(static_cast<int32_t>(*options.rounds));
  message.set_seed(options.embed_seed);
  return message;
}

}  // namespace schurvec::cli
