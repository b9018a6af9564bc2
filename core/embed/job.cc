#include "core/embed/job.h"

#include <algorithm>
#include <utility>

#include "core/base/array.h"
#include "core/base/status.h"
#include "core/coarsen/further.h"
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

// What a job needs beyond the memory of its method: for the terminals' names, and for the frame.
double BytesBesideMethod(const EmbedJob& job) {
  const VertexNames& names = job.graph.names();
  size_t bytes = job.terminals.size() * (sizeof(VertexId) + sizeof(uint64_t));
  for (const VertexId terminal : job.terminals.vertices()) {
    if (terminal < names.integers().size()) continue;
    bytes += names.texts()[terminal - names.integers().size()].size();
  }
  if (job.base == nullptr) return static_cast<double>(bytes);
  return static_cast<double>(bytes) +
         FrameBytes(job.base->embedding, job.pipeline.embed.method, job.terminals.size());
}

}  // namespace

absl::StatusOr<EmbedJob::Result> EmbedJob::Run(const Execution& execution) const {
  const auto check_fits = [&](double bytes) {
    return execution.CheckFits(static_cast<double>(graph.bytes() + 2 * slack.size_bytes()) + bytes,
                               "the embedding", AdviceToFit(pipeline));
  };
  SCHURVEC_RETURN_IF_ERROR(CheckBase());
  if (slack.empty()) SCHURVEC_RETURN_IF_ERROR(check_fits(Foresee(execution.threads()).peak_bytes));
  SCHURVEC_ASSIGN_OR_RETURN(CoarseGraph coarse, Coarsen(execution));
  SCHURVEC_RETURN_IF_ERROR(check_fits(static_cast<double>(coarse.bytes()) +
                                      EmbeddingBytes(coarse, execution.threads())));
  SCHURVEC_ASSIGN_OR_RETURN(NamedVectors vectors, Embed(coarse, execution));
  return Result{std::move(coarse), std::move(vectors)};
}

absl::Status EmbedJob::CheckBase() const {
  if (base == nullptr) return absl::OkStatus();
  return CheckFrame({base->names, base->embedding}, graph, terminals);
}

absl::StatusOr<CoarseGraph> EmbedJob::Coarsen(const Execution& execution) const {
  return slack.empty() ? schurvec::Coarsen(graph, terminals, pipeline.coarsen, execution)
                       : CoarsenFurther(graph, slack, terminals, pipeline.coarsen, execution);
}

absl::StatusOr<NamedVectors> EmbedJob::Embed(const CoarseGraph& coarse, const Execution& execution,
                                             LinearSystem* keep_system) const {
  const EmbedInput input{graph, terminals, coarse, pipeline, original};
  const double usual_weight = original == nullptr ? UsualWeight(graph.adjacency()) : 0;
  const bool scales = base != nullptr && base->usual_weight > 0 && usual_weight > 0;
  SCHURVEC_ASSIGN_OR_RETURN(Embedding embedding,
                            base != nullptr
                                ? EmbedInFrame(input,
                                               {base->names, base->embedding,
                                                scales ? usual_weight / base->usual_weight : 1},
                                               execution, keep_system)
                                : schurvec::Embed(input, execution, keep_system));
  NamedVectors vectors{NamesOfTerminals(graph.names(), terminals), std::move(embedding), pipeline,
                       terminals};
  vectors.usual_weight = usual_weight;
  vectors.frame_id = (base != nullptr ? *base : vectors).FrameId();
  return vectors;
}

Forecast EmbedJob::Foresee(size_t threads) const {
  Forecast forecast = ForecastJob(graph, terminals, pipeline, threads);
  forecast.peak_bytes += BytesBesideMethod(*this);
  return forecast;
}

double EmbedJob::LookupBytes(const Forecast& forecast, size_t threads) const {
  const auto placing_bytes = SpecOf(pipeline.embed.method).placing_bytes;
  if (placing_bytes == nullptr) return 0;
  constexpr size_t kQueries = 4096;
  const GraphSize whole = SizeOf(graph.adjacency());
  const GraphSize coarse{static_cast<double>(forecast.coarse_vertices),
                         2 * static_cast<double>(forecast.coarse_edges)};
  const JobShape job{whole,    coarse,  terminals.size(),
                     pipeline, threads, base != nullptr ? base->embedding.column_count() : 0};
  const size_t rows = terminals.size() + forecast.context_size + 2 * kQueries;
  return std::max(
             CoarsenBytes(graph, terminals, pipeline.coarsen, threads),
             32 * whole.vertices + 12 * (whole.arcs + coarse.arcs) + placing_bytes(job, kQueries)) +
         static_cast<double>(rows * pipeline.embed.dimension * sizeof(float)) +
         BytesBesideMethod(*this);
}

double EmbedJob::EmbeddingBytes(const CoarseGraph& coarse, size_t threads) const {
  return EmbedBytes({graph, terminals, coarse, pipeline}, threads) + BytesBesideMethod(*this);
}

}  // namespace schurvec
