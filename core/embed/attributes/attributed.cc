#include "core/embed/attributes/attributed.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/length.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/frame.h"
#include "core/embed/methods/rows.h"

namespace schurvec {
namespace {

// The plain embedding of the copies that lies in `whole`, but for the lengths of its rows.
Embedding PlainPartOf(const Embedding& whole, const VectorLayout& layout) {
  return {.dimension = static_cast<uint32_t>(layout.plain_width()),
          .vectors = layout.Cut(whole.vectors, layout.feature_width, layout.plain_width()),
          .singular_values = whole.singular_values,
          .basis = whole.basis,
          .pooling = whole.pooling,
          .rotation = whole.rotation};
}

// Turns the features' frame to fit bare vectors, as EmbedInFrame() does the plain vectors.
absl::Status TurnFeatures(const EmbedInput& copies, const VectorLayout& layout,
                          const FrameBase& base, FeatureFrame& frame, FeatureWalks& walks,
                          const Execution& execution) {
  const size_t width = layout.feature_width;
  const size_t stride = frame.stride();
  Embedding own{static_cast<uint32_t>(width), Array<float>(copies.terminals.size() * width)};
  for (size_t i = 0; i < copies.terminals.size(); ++i) {
    const VertexId row = *copies.coarse.kept.Find(copies.terminals.vertices()[i]);
    std::copy_n(&walks.rows[row * stride], width, &own.vectors[i * width]);
    SetLength({&own.vectors[i * width], width}, 1);
  }
  const Embedding earlier{own.dimension, layout.Cut(base.embedding.vectors, 0, width)};
  SCHURVEC_ASSIGN_OR_RETURN(
      const Array<float> rotation,
      RotationInto({base.names, earlier}, copies.graph, copies.terminals, own, execution));
  Embedding turn{.dimension = static_cast<uint32_t>(stride),
                 .rotation = Array<float>(stride * stride, 0)};
  for (size_t i = 0; i < width; ++i)
    std::copy_n(&rotation[i * width], width, &turn.rotation[i * stride]);
  SCHURVEC_RETURN_IF_ERROR(Rotate(turn, frame.basis, execution));
  return Rotate(turn, walks.rows, execution);
}

void WarnOfZeroVectors(bool has_features, Embedding& embedding) {
  embedding.zero_rows = 0;
  for (size_t row = 0; row < embedding.row_count(); ++row)
    embedding.zero_rows += SquaredLength(embedding.Row(row)) == 0 ? 1 : 0;
  if (embedding.zero_rows == 0) return;
  embedding.warnings.push_back(absl::StrCat(
      FormatCount(embedding.zero_rows), " of ", CountOf(embedding.row_count(), "terminal"),
      embedding.zero_rows == 1 ? " has" : " have", " a zero vector, for lack of edges",
      has_features ? " and features" : ""));
}

}  // namespace

absl::Status EmbedAttributed(const EmbedJob& job, const CoarseGraph& coarse, double weight_scale,
                             NamedVectors& result, const Execution& execution) {
  const Graph& graph = job.graph;
  const NamedVectors* const base = job.base;
  const VectorLayout layout(graph, job.pipeline);
  const TerminalSet copies = CopiesOf(graph, job.terminals);
  const EmbedInput input{graph, copies, coarse, layout.Plain(job.pipeline)};
  VertexNames base_copies;
  if (base != nullptr) base_copies = layout.copies == 2 ? WithReceivers(base->names) : base->names;

  Embedding& embedding = result.embedding;
  SCHURVEC_ASSIGN_OR_RETURN(
      embedding,
      base == nullptr
          ? Embed(input, execution)
          : EmbedInFrame(input, {base_copies, PlainPartOf(base->embedding, layout), weight_scale},
                         execution));

  FeatureWalks walks;
  if (layout.feature_width > 0) {
    const bool inherits = base != nullptr && !base->features.basis.empty();
    SCHURVEC_ASSIGN_OR_RETURN(result.features,
                              inherits ? base->features
                                       : FeatureFrame::Fit(graph, layout.feature_width,
                                                           job.pipeline.embed.seed, execution));
    SCHURVEC_ASSIGN_OR_RETURN(walks, FeatureWalks::Solve(graph, coarse, {result.features, graph},
                                                         job.pipeline, execution));
    if (base != nullptr && !inherits) {
      SCHURVEC_RETURN_IF_ERROR(TurnFeatures(input, layout, {base_copies, base->embedding},
                                            result.features, walks, execution));
    }
  }

  const auto plain = [&](std::span<const LookupQuery> queries) -> absl::StatusOr<Array<float>> {
    Array<float> rows;
    rows.reserve(embedding.vectors.size());
    for (const LookupQuery& copy : queries) {
      const std::span<const float> row = embedding.Row(copies.IndexOf(std::get<VertexId>(copy)));
      rows.insert(rows.end(), row.begin(), row.end());
    }
    Release(embedding.vectors);
    return rows;
  };
  const auto features = [&](const LookupQuery& copy, const NewFeatures& /*none*/, float* average) {
    const VertexId row = *coarse.kept.Find(std::get<VertexId>(copy));
    std::copy_n(&walks.rows[row * result.features.stride()], layout.feature_width, average);
  };
  const std::vector<LookupQuery> terminals(job.terminals.vertices().begin(),
                                           job.terminals.vertices().end());
  SCHURVEC_ASSIGN_OR_RETURN(embedding.vectors, JoinParts(layout, ViewOf(graph), terminals, {},
                                                         {plain, features}, execution));
  embedding.dimension = job.pipeline.embed.dimension;

  // What was said of the plain vectors is not true of these.
  embedding.warnings.clear();
  WarnIfUnconfirmed(job.pipeline.embed.tolerance, embedding);
  WarnOfZeroVectors(layout.feature_width > 0, embedding);
  if (base == nullptr) return absl::OkStatus();
  return MeasureFit({base->names, base->embedding}, graph, job.terminals, embedding);
}

AttributedLookup::AttributedLookup(const Graph& graph, const NamedVectors& vectors)
    : graph_(ViewOf(graph)), vectors_(vectors), layout_(graph, *vectors.pipeline) {
  if (layout_.is_plain()) return;
  copies_ = CopiesOf(graph, vectors.terminals);
  plain_ = PlainPartOf(vectors.embedding, layout_);
  if (graph.features()) reducer_.emplace(vectors.features, graph);
}

absl::StatusOr<std::unique_ptr<const AttributedLookup>> AttributedLookup::Create(
    const Graph& graph, const NamedVectors& vectors, const CoarseGraph& coarse,
    std::shared_ptr<const LinearSystem> system,
    absl::FunctionRef<absl::Status(double bytes)> reserve, const Execution& execution) {
  std::unique_ptr<AttributedLookup> made(new AttributedLookup(graph, vectors));
  const VectorLayout& layout = made->layout_;
  const EmbedInput input{graph, layout.is_plain() ? vectors.terminals : made->copies_, coarse,
                         layout.Plain(*vectors.pipeline)};
  const Embedding& plain = layout.is_plain() ? vectors.embedding : made->plain_;
  SCHURVEC_RETURN_IF_ERROR(reserve(
      VertexLookup::PeakBytes(input, plain, 1, execution.threads()) +
      static_cast<double>(made->plain_.bytes()) +
      FeatureBytes(graph, static_cast<double>(coarse.kept.vertex_count()), layout.feature_width)));
  if (made->reducer_) {
    SCHURVEC_ASSIGN_OR_RETURN(made->walks_, FeatureWalks::Solve(graph, coarse, *made->reducer_,
                                                                input.pipeline, execution));
  }
  SCHURVEC_ASSIGN_OR_RETURN(VertexLookup lookup,
                            VertexLookup::Create(input, plain, execution, std::move(system)));
  made->lookup_.emplace(std::move(lookup));
  return made;
}

absl::StatusOr<Array<float>> AttributedLookup::Vectors(std::span<const LookupQuery> queries,
                                                       std::span<const NewFeatures> new_features,
                                                       const Execution& execution) const {
  const auto plain = [&](std::span<const LookupQuery> copies) {
    return lookup_->Vectors(copies, execution);
  };
  const auto features = [&](const LookupQuery& copy, const NewFeatures& own, float* average) {
    walks_.Average(graph_, *reducer_, vectors_.pipeline->coarsen.theta, copy, own,
                   /*has_changed=*/false, {average, layout_.feature_width});
  };
  SCHURVEC_ASSIGN_OR_RETURN(Array<float> rows, JoinParts(layout_, graph_, queries, new_features,
                                                         {plain, features}, execution));

  // A terminal has the very bytes of its own row.
  const TerminalSet& terminals = vectors_.terminals;
  for (size_t i = 0; i < queries.size() && !layout_.is_plain(); ++i) {
    const VertexId* const v = std::get_if<VertexId>(&queries[i]);
    if (v == nullptr || !std::ranges::binary_search(terminals.vertices(), *v)) continue;
    std::ranges::copy(vectors_.embedding.Row(terminals.IndexOf(*v)),
                      &rows[i * vectors_.embedding.dimension]);
  }
  return rows;
}

size_t AttributedLookup::bytes() const {
  return lookup_->bytes() + plain_.bytes() + copies_.vertices().size_bytes() + walks_.bytes() +
         (reducer_ ? reducer_->bytes() : 0);
}

double AttributedLookup::WorkingBytes(size_t queries, size_t threads) const {
  const size_t copies = layout_.copies * queries;
  const size_t joining = copies * (sizeof(LookupQuery) + layout_.width * sizeof(float));
  return lookup_->WorkingBytes(copies, threads) +
         static_cast<double>(layout_.is_plain() ? 0 : joining);
}

}  // namespace schurvec
