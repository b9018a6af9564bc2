#ifndef SCHURVEC_CLIENT_CLI_FLAGS_OPTION_FLAGS_H_
#define SCHURVEC_CLIENT_CLI_FLAGS_OPTION_FLAGS_H_

#include "client/cli/flags/flags.h"
#include "core/embed/options.h"
#include "schurvec/v1/options.pb.h"

// From the flags that shape a coarse graph and an embedding, to the API's messages.
namespace schurvec::cli {

// --coarsener, --theta, --max-degree and --seed.
void DeclareCoarsenFlags(const Flags& flags, RequestedOptions& options);

// Those, and --method, --dimension, --window, --context, --tolerance and --rounds.
void DeclareEmbedFlags(const Flags& flags, RequestedOptions& options);

absl::StatusOr<Method> MethodValue(absl::string_view text);
absl::StatusOr<Coarsener> CoarsenerValue(absl::string_view text);
absl::StatusOr<std::optional<int64_t>> MaxDegreeValue(absl::string_view text);
absl::StatusOr<int64_t> WindowValue(absl::string_view text);
absl::StatusOr<Context> ContextValue(absl::string_view text);

// `options` must have passed ResolveOptions(). What is unset stays so, for the server to fill in.
v1::CoarsenOptions CoarsenMessage(const RequestedOptions& options);
v1::EmbedOptions EmbedMessage(const RequestedOptions& options);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FLAGS_OPTION_FLAGS_H_
