#ifndef SCHURVEC_CLIENT_CLI_FLAGS_OPTION_FLAGS_H_
#define SCHURVEC_CLIENT_CLI_FLAGS_OPTION_FLAGS_H_

#include "client/cli/flags/flags.h"
#include "proto/option_messages.h"

namespace schurvec::cli {

// The flags that shape a coarse graph.
void DeclareCoarsenFlags(const Flags& flags, RequestedOptions& options);

// Those, and the ones that shape its embedding.
void DeclareEmbedFlags(const Flags& flags, RequestedOptions& options);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FLAGS_OPTION_FLAGS_H_
