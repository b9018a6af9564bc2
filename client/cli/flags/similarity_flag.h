#ifndef SCHURVEC_CLIENT_CLI_FLAGS_SIMILARITY_FLAG_H_
#define SCHURVEC_CLIENT_CLI_FLAGS_SIMILARITY_FLAG_H_

#include "client/cli/flags/flags.h"
#include "core/base/values.h"
#include "schurvec/v1/service.pb.h"

namespace schurvec::cli {

inline void DeclareSimilarity(const Flags& flags, v1::Similarity& similarity) {
  flags.Value("--similarity cosine|dot", similarity,
              OneOf<v1::Similarity>(
                  {{"cosine", v1::SIMILARITY_COSINE}, {"dot", v1::SIMILARITY_DOT_PRODUCT}}),
              "How to compare vectors (default: cosine)");
}

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FLAGS_SIMILARITY_FLAG_H_
