// A method that can inherit a frame does so. Any other result E is turned to fit the base's vectors
// B of the shared terminals, by the orthogonal R that minimises |E R - B| (Schönemann, 1966):
//
//     E' B = U Sigma V'        R = U V'

#include "core/embed/frame.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/dense/multiply.h"
#include "core/dense/orthogonal.h"
#include "core/embed/estimate.h"
#include "core/embed/methods/empty_rows.h"
#include "core/embed/methods/methods.h"
#include "core/embed/methods/rows.h"
#include "core/embed/options/option_table.h"

namespace schurvec {
namespace {

// The rows of the terminals that both have.
struct SharedRows {
  std::vector<VertexId> in_base;
  std::vector<VertexId> in_result;
};

absl::StatusOr<SharedRows> FindSharedRows(const FrameBase& base, const Graph& graph,
                                          const TerminalSet& terminals) {
  SharedRows shared;
  const VertexNames& names = graph.names();
  for (VertexId row = 0; row < terminals.size(); ++row) {
    const VertexId v = terminals.vertices()[row];
    const std::optional<VertexId> found =
        v < names.integers().size() ? base.names.Find(names.integers()[v])
                                    : base.names.Find(names.texts()[v - names.integers().size()]);
    if (!found) continue;
    shared.in_base.push_back(*found);
    shared.in_result.push_back(row);
  }
  const size_t needed =
      std::min<size_t>(base.embedding.dimension, DivideRoundingUp(terminals.size(), 2));
  if (shared.in_base.size() >= needed) return shared;
  return InvalidVerticesError(absl::StrCat(
      "too few shared terminals: the frame's base has ", FormatCount(shared.in_base.size()),
      " of the ", CountOf(terminals.size(), "terminal"), " and must have at least ",
      FormatCount(needed), "; keep more of its terminals, or embed without a frame"));
}

absl::Status OtherDimensionError(int64_t asked, uint32_t of_base) {
  return InvalidOptionError(
      absl::StrCat("the frame's base has dimension ", of_base, ", so it cannot be ", asked));
}

bool InheritsFrame(const MethodSpec& method, const Embedding& base) {
  return method.inherit_frame != nullptr && base.column_count() > 0;
}

// A seed cannot be left out of a request, so 0 counts as not asked for.
bool IsIdleSeed(const Option& option, const std::string& asked, const Pipeline& base) {
  const bool draws = option.step == Option::kCoarsening
                         ? base.coarsen.coarsener == Coarsener::kContraction
                         : SpecOf(base.embed.method).uses_seed(base.embed);
  return option.name == "seed" && (asked == "0" || !draws);
}

// The rotation has no regard to scale, and products of a file's numbers could leave float's range.
Matrix<float> ScaledRows(const Embedding& embedding, std::span<const VertexId> rows) {
  double largest = 1e-30;
  for (const VertexId row : rows) {
    for (const double value : embedding.Row(row)) largest = std::max(largest, std::abs(value));
  }
  return Matrix<float>::Of(
      rows.size(), embedding.dimension,
      [&, scale = 1 / largest](size_t i, size_t j) { return scale * embedding.Row(rows[i])[j]; });
}

double DriftOf(const Embedding& result, const Embedding& base, const SharedRows& shared) {
  std::vector<double> cosines;
  for (size_t i = 0; i < shared.in_base.size(); ++i) {
    const std::span<const float> before = base.Row(shared.in_base[i]);
    const std::span<const float> now = result.Row(shared.in_result[i]);
    double product = 0;
    for (size_t j = 0; j < now.size(); ++j) product += static_cast<double>(before[j]) * now[j];
    const double lengths = std::sqrt(SquaredLength(before) * SquaredLength(now));
    if (lengths > 0) cosines.push_back(product / lengths);
  }
  return cosines.empty() ? 0 : std::max(0.0, 1 - Median(std::move(cosines)));
}

}  // namespace

absl::StatusOr<Pipeline> ResolveOptionsInFrame(const RequestedOptions& requested,
                                               const Pipeline& base) {
  Pipeline pipeline = base;
  for (const Option& option : AllOptions()) {
    const std::optional<std::string> asked = option.asked(requested);
    if (!asked || asked == option.in_effect(base) || IsIdleSeed(option, *asked, base)) continue;
    if (!Uses(base.embed.method, option)) {
      return InvalidOptionError(absl::StrCat("the frame's base was made by ",
                                             NameOf(base.embed.method), ", which does not use ",
                                             option.name));
    }
    if (option.name != "tolerance") {
      return InvalidOptionError(absl::StrCat("the frame's base has ", option.name, " ",
                                             option.in_effect(base), ", so it cannot be ", *asked));
    }
    SCHURVEC_RETURN_IF_ERROR(option.apply(requested, pipeline));
  }
  return pipeline;
}

absl::StatusOr<Pipeline> ResolveOptionsInFrame(RequestedOptions requested,
                                               uint32_t base_dimension) {
  const int64_t asked = requested.dimension.value_or(base_dimension);
  if (asked != base_dimension) return OtherDimensionError(asked, base_dimension);
  requested.dimension = base_dimension;
  return ResolveOptions(requested);
}

absl::Status CheckFrame(const FrameBase& base, const Graph& graph, const TerminalSet& terminals) {
  return FindSharedRows(base, graph, terminals).status();
}

absl::StatusOr<Embedding> EmbedInFrame(const EmbedInput& input, const FrameBase& base,
                                       const Execution& execution, LinearSystem* keep_system) {
  const Embedding& earlier = base.embedding;
  const EmbedOptions& options = input.pipeline.embed;
  SCHURVEC_RETURN_IF_ERROR(CheckEmbedOptions(options));
  if (options.dimension != earlier.dimension) {
    return OtherDimensionError(options.dimension, earlier.dimension);
  }
  SCHURVEC_RETURN_IF_ERROR(CheckFrame(base, input.graph, input.terminals));
  SCHURVEC_RETURN_IF_ERROR(
      execution.CheckFits(EmbedBytes(input, execution.threads()) +
                              FrameBytes(earlier, options.method, input.terminals.size()),
                          "the embedding", AdviceToFit(input.pipeline)));

  const MethodSpec& method = SpecOf(options.method);
  Embedding result;
  if (InheritsFrame(method, earlier)) {
    SCHURVEC_ASSIGN_OR_RETURN(result,
                              method.inherit_frame(input, earlier, base.weight_scale, execution));
    result.rotation = earlier.rotation;
  } else {
    EmbedInput following = input;
    following.base_streams = earlier.streams;
    SCHURVEC_ASSIGN_OR_RETURN(result, method.embed(following, execution, keep_system));
    SCHURVEC_ASSIGN_OR_RETURN(result.rotation,
                              RotationInto(base, input.graph, input.terminals, result, execution));
  }
  SCHURVEC_RETURN_IF_ERROR(Rotate(result, result.vectors, execution));
  WarnOfEmptyRows(input, result);

  SCHURVEC_RETURN_IF_ERROR(MeasureFit(base, input.graph, input.terminals, result));
  execution.Report(Stage::kFactor, 1);
  return result;
}

absl::StatusOr<Array<float>> RotationInto(const FrameBase& base, const Graph& graph,
                                          const TerminalSet& terminals, const Embedding& result,
                                          const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(const SharedRows shared, FindSharedRows(base, graph, terminals));
  SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> products,
                            TransposeTimes(ScaledRows(result, shared.in_result),
                                           ScaledRows(base.embedding, shared.in_base), execution));
  SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> rotation, NearestOrthogonal(products, execution));
  return ScatterRows(rotation, {}, result.dimension);
}

absl::Status MeasureFit(const FrameBase& base, const Graph& graph, const TerminalSet& terminals,
                        Embedding& result) {
  SCHURVEC_ASSIGN_OR_RETURN(const SharedRows shared, FindSharedRows(base, graph, terminals));
  const double drift = DriftOf(result, base.embedding, shared);
  result.frame_fit = {shared.in_base.size(), drift};
  if (drift > kDriftToWarnOf) {
    result.warnings.push_back(absl::StrFormat(
        "the drift from the frame's base is %.2f, above %g; embed in a fresh frame and retrain the "
        "models that use these vectors",
        drift, kDriftToWarnOf));
  }
  return absl::OkStatus();
}

double FrameBytes(const Embedding& base, Method method, size_t terminals) {
  const auto rows = static_cast<double>(terminals);
  const double either_way = 32 * rows + SpecOf(method).inherited_bytes(base);
  if (InheritsFrame(SpecOf(method), base)) {
    return either_way + static_cast<double>(2 * BytesOf(base.rotation));
  }
  return either_way + 2 * Matrix<float>::Bytes(rows, base.dimension) +
         5 * Matrix<double>::Bytes(base.dimension, base.dimension);
}

}  // namespace schurvec
