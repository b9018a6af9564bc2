#ifndef SCHURVEC_CLIENT_CLI_FLAGS_SIMILARITY_FLAG_H_
#define SCHURVEC_CLIENT_CLI_FLAGS_SIMILARITY_FLAG_H_

#include "client/cli/flags/flags.h"
#include "client/cli/flags/values.h"
#include "core/embed/nearest.h"
#include "schurvec/v1/service.pb.h"

namespace schurvec::cli {

inline void DeclareSimilarity(const Flags& flags, Similarity& similarity) {
  flags.Value(
      "--similarity cosine|dot", similarity,
      OneOf<Similarity>({{"cosine", Similarity::kCosine}, {"dot", Similarity::kDotProduct}}),
      "How to compare vectors (default: cosine)");
}

inline v1::Similarity SimilarityValue(Similarity similarity) {
  return similarity == Similarity::kCosine ? v1::SIMILARITY_COSINE : v1::SIMILARITY_DOT_PRODUCT;
}

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FLAGS_SIMILARITY_FLAG_H_
