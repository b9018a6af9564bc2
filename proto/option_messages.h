#ifndef SCHURVEC_PROTO_OPTION_MESSAGES_H_
#define SCHURVEC_PROTO_OPTION_MESSAGES_H_

#include "absl/status/statusor.h"
#include "core/embed/options.h"
#include "schurvec/v1/options.pb.h"

// Options as the API's messages, and back. An option has the field of its own name.
namespace schurvec {

// `options` must have passed ResolveOptions(). What is unset stays so, for the server to fill in.
v1::CoarsenOptions CoarsenMessage(const RequestedOptions& options);
v1::EmbedOptions EmbedMessage(const RequestedOptions& options);

// The values in effect, of those options that the method uses.
v1::CoarsenOptions CoarsenMessage(const CoarsenOptions& options);
v1::EmbedOptions EmbedMessage(const EmbedOptions& options);

// Ranges, and whether an option applies, are left to ResolveOptions().
absl::StatusOr<RequestedOptions> RequestedOptionsFrom(const v1::CoarsenOptions& coarsen,
                                                      const v1::EmbedOptions& embed);

absl::Status UnknownValueError(absl::string_view field, int value);

}  // namespace schurvec

#endif  // SCHURVEC_PROTO_OPTION_MESSAGES_H_
