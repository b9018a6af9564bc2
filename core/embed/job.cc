#include "core/embed/job.h"

#include <algorithm>
#include <utility>

#include "core/base/array.h"
#include "core/base/status.h"
#include "core/coarsen/further.h"
#include "core/embed/attributes/attributed.h"
#include "core/embed/embedding.h"
#include "core/embed/frame.h"
#include "core/embed/methods/methods.h"
#include "core/embed/methods/plain_graph.h"
#include "core/graph/adjacency.h"
#include "core/graph/live_graph.h"
#include "core/graph/name_list.h"
#include "core/graph/vertex_names.h"

namespace schurvec {
namespace {

VertexNames NamesOfTerminals(const VertexNames& names, const TerminalSet& terminals) {
  Array<int64_t> integers;
  NameList texts;
  for (const VertexId terminal : terminals.vertices()) {
    if (terminal < names.integers().size()) {
      integers.push_back(names.integers()[terminal]);
    } else {
      texts.Add(names.texts()[terminal - names.integers().size()]);
    }
  }
  return {std::move(integers), std::move(texts)};
}

Pipeline PlainPipeline(const EmbedJob& job) {
  return VectorLayout(job.graph, job.pipeline).Plain(job.pipeline);
}

// What direction and features take once the plain vectors are made.
double BytesAfterMethod(const EmbedJob& job, size_t coarse_vertices) {
  const VectorLayout layout(job.graph, job.pipeline);
  if (layout.is_plain()) return 0;
  const size_t row_bytes = 3 * (job.pipeline.embed.dimension * sizeof(float) + sizeof(LookupQuery));
  return static_cast<double>(job.terminals.size() * row_bytes + 12 * coarse_vertices) +
         FeatureBytes(job.graph, static_cast<double>(coarse_vertices), layout.feature_width);
}

// What a job needs beyond the memory of its method: for the terminals' names, and for the frame.
double BytesBesideMethod(const EmbedJob& job) {
  const VertexNames& names = job.graph.names();
  size_t bytes = job.terminals.size() * (sizeof(VertexId) + sizeof(uint64_t));
  for (const VertexId terminal : job.terminals.vertices()) {
    if (terminal < names.integers().size()) continue;
    bytes += names.texts()[terminal - names.integers().size()].size();
  }
  if (job.base == nullptr) return static_cast<double>(bytes);
  if (!VectorLayout(job.graph, job.pipeline).is_plain()) bytes += 2 * job.base->bytes();
  return static_cast<double>(bytes) +
         FrameBytes(job.base->embedding, job.pipeline.embed.method, job.terminals.size());
}

}  // namespace

absl::StatusOr<EmbedJob::Result> EmbedJob::Run(const Execution& execution) const {
  const auto check_fits = [&](double bytes) {
    return execution.CheckFits(static_cast<double>(graph.bytes() + 2 * slack.size_bytes()) + bytes,
                               "the embedding", AdviceToFit(pipeline));
  };
  SCHURVEC_RETURN_IF_ERROR(CheckOptions());
  SCHURVEC_RETURN_IF_ERROR(CheckBase());
  if (slack.empty()) SCHURVEC_RETURN_IF_ERROR(check_fits(Foresee(execution.threads()).peak_bytes));
  SCHURVEC_ASSIGN_OR_RETURN(CoarseGraph coarse, Coarsen(execution));
  SCHURVEC_RETURN_IF_ERROR(check_fits(static_cast<double>(coarse.bytes()) +
                                      EmbeddingBytes(coarse, execution.threads())));
  SCHURVEC_ASSIGN_OR_RETURN(NamedVectors vectors, Embed(coarse, execution));
  return Result{std::move(coarse), std::move(vectors)};
}

absl::Status EmbedJob::CheckOptions() const { return VectorLayout::Check(graph, pipeline); }

absl::Status EmbedJob::CheckBase() const {
  if (base == nullptr) return absl::OkStatus();
  if (base->pipeline || !base->frame_id.empty())
    SCHURVEC_RETURN_IF_ERROR(CheckDirectionOfBase(base->frame_id, IsDirected(graph.names())));
  if (base->pipeline && base->features.basis.empty() != !graph.features()) {
    return InvalidOptionError(absl::StrCat("the graph has ", graph.features() ? "" : "no ",
                                           "features, unlike that of the frame's base"));
  }
  return CheckFrame({base->names, base->embedding}, graph, terminals);
}

absl::StatusOr<CoarseGraph> EmbedJob::Coarsen(const Execution& execution, bool for_lookups) const {
  if (!slack.empty()) return CoarsenFurther(graph, slack, terminals, pipeline.coarsen, execution);
  const auto coarsen = for_lookups ? schurvec::Coarsen : CoarsenWithoutRecord;
  return coarsen(graph, CopiesOf(graph, terminals), pipeline.coarsen, execution);
}

absl::StatusOr<NamedVectors> EmbedJob::Embed(const CoarseGraph& coarse, const Execution& execution,
                                             LinearSystem* keep_system) const {
  const EmbedInput input{graph, terminals, coarse, pipeline, original};
  const double usual_weight = original == nullptr ? UsualWeight(graph.adjacency()) : 0;
  const bool scales = base != nullptr && base->usual_weight > 0 && usual_weight > 0;
  const double scale = scales ? usual_weight / base->usual_weight : 1;
  NamedVectors vectors{NamesOfTerminals(graph.names(), terminals), {}, pipeline, terminals};
  if (VectorLayout(graph, pipeline).is_plain()) {
    SCHURVEC_ASSIGN_OR_RETURN(
        vectors.embedding,
        base != nullptr
            ? EmbedInFrame(input, {base->names, base->embedding, scale}, execution, keep_system)
            : schurvec::Embed(input, execution, keep_system));
  } else {
    SCHURVEC_RETURN_IF_ERROR(EmbedAttributed(*this, coarse, scale, vectors, execution));
  }
  vectors.usual_weight = usual_weight;
  vectors.frame_id = (base != nullptr ? *base : vectors).FrameId();
  if (IsDirected(graph.names()) && !IsDirectedFrame(vectors.frame_id))
    absl::StrAppend(&vectors.frame_id, kDirectedMark);
  return vectors;
}

Forecast EmbedJob::Foresee(size_t threads) const {
  Forecast forecast = ForecastJob(graph, CopiesOf(graph, terminals), PlainPipeline(*this), threads);
  if (const double after = BytesAfterMethod(*this, forecast.coarse_vertices); after > 0)
    forecast.peak_bytes = std::max(forecast.peak_bytes, CoarseningBytes(threads) + after);
  forecast.peak_bytes += BytesBesideMethod(*this);
  return forecast;
}

double EmbedJob::CoarseningBytes(size_t threads) const {
  return CoarsenBytes(graph, CopiesOf(graph, terminals), pipeline.coarsen, threads);
}

double EmbedJob::LookupBytes(const Forecast& forecast, size_t threads) const {
  const auto placing_bytes = SpecOf(pipeline.embed.method).placing_bytes;
  if (placing_bytes == nullptr) return 0;
  constexpr size_t kQueries = 4096;
  const GraphSize whole = SizeOf(graph.adjacency());
  const GraphSize coarse{static_cast<double>(forecast.coarse_vertices),
                         2 * static_cast<double>(forecast.coarse_edges)};
  const size_t copies = VectorLayout(graph, pipeline).copies;
  const JobShape job{whole,
                     coarse,
                     copies * terminals.size(),
                     PlainPipeline(*this),
                     threads,
                     base != nullptr ? base->embedding.column_count() : 0};
  const size_t rows = terminals.size() + forecast.context_size + 2 * kQueries;
  return std::max(CoarseningBytes(threads), 32 * whole.vertices + 12 * (whole.arcs + coarse.arcs) +
                                                placing_bytes(job, copies * kQueries)) +
         BytesAfterMethod(*this, forecast.coarse_vertices) +
         static_cast<double>(rows * pipeline.embed.dimension * sizeof(float)) +
         BytesBesideMethod(*this);
}

double EmbedJob::EmbeddingBytes(const CoarseGraph& coarse, size_t threads) const {
  return std::max(
             EmbedBytes({graph, CopiesOf(graph, terminals), coarse, PlainPipeline(*this)}, threads),
             BytesAfterMethod(*this, coarse.kept.vertex_count())) +
         BytesBesideMethod(*this);
}

}  // namespace schurvec
