#include "core/embed/embed.h"

#include "core/base/status.h"
#include "core/embed/estimate.h"
#include "core/embed/methods/empty_rows.h"
#include "core/embed/methods/methods.h"

namespace schurvec {

absl::StatusOr<Embedding> Embed(const EmbedInput& input, const Execution& execution,
                                LinearSystem* keep_system) {
  SCHURVEC_RETURN_IF_ERROR(CheckEmbedOptions(input.pipeline.embed));
  SCHURVEC_RETURN_IF_ERROR(execution.CheckFits(EmbedBytes(input, execution.threads()),
                                               "the embedding", AdviceToFit(input.pipeline)));
  SCHURVEC_ASSIGN_OR_RETURN(
      Embedding embedding,
      SpecOf(input.pipeline.embed.method).embed(input, execution, keep_system));
  WarnOfEmptyRows(input, embedding);
  execution.Report(Stage::kFactor, 1);
  return embedding;
}

}  // namespace schurvec
