#include "core/embed/estimate.h"

#include <algorithm>
#include <array>

#include "core/coarsen/rounds.h"
#include "core/embed/methods/methods.h"

namespace schurvec {
namespace {

// Large arrays end on a whole huge page, and each thread has a few of its own.
double Overhead(double bytes, size_t threads) {
  constexpr double kHugePage = 2 << 20;
  return std::min(bytes, (16 + 3 * static_cast<double>(threads)) * kHugePage) + 65536;
}

struct CoarseSize {
  double vertices = 0;
  double arcs = 0;
  double removed_vertices = 0;
  double removed_arcs = 0;   // In the stars of the removed vertices.
  double followed_arcs = 0;  // By an elimination in rounds.

  double Bytes() const { return 20 * (vertices + removed_vertices) + 12 * (arcs + removed_arcs); }
};

// Goes by the original degrees, and supposes that all fill-in is new.
CoarseSize ForeseeCoarsening(const Graph& graph, const TerminalSet& terminals,
                             const CoarsenOptions& options) {
  constexpr uint32_t kUsualAutoDegree = 6;
  constexpr uint32_t kMostForeseenDegree = 32;
  const bool is_auto = !options.max_degree;
  const uint32_t max_degree =
      options.coarsener == Coarsener::kNone
          ? 0
          : std::min(options.max_degree.value_or(kUsualAutoDegree), kMostForeseenDegree);
  // Fill-in can lift the others above the max degree before their turn.
  const bool many_columns = terminals.size() >= 1024;
  const uint32_t sure_degree = std::max(many_columns ? 3U : 2U, is_auto ? 0 : max_degree / 3);
  const Adjacency& adjacency = graph.adjacency();
  std::array<size_t, kMostForeseenDegree + 2> others_by_degree{};
  const auto count_of = [&](VertexId v) -> size_t& {
    return others_by_degree[std::min<size_t>(adjacency.NeighborCount(v), kMostForeseenDegree + 1)];
  };
  for (VertexId v = 0; v < graph.vertex_count(); ++v) ++count_of(v);
  for (const VertexId t : terminals.vertices()) --count_of(t);

  CoarseSize size{.arcs = static_cast<double>(adjacency.arc_count())};
  double sure_removals = 0;
  for (uint32_t degree = 0; degree <= max_degree; ++degree) {
    const auto count = static_cast<double>(others_by_degree[degree]);
    size.removed_vertices += count;
    size.removed_arcs += count * degree;
    if (options.coarsener == Coarsener::kSchur && degree > 3) {
      size.arcs += count * degree * (degree - 3);
    }
    if (degree <= sure_degree) sure_removals += count;
  }
  for (uint32_t degree = 0; options.in_rounds && degree <= kLongestFollowedRow; ++degree) {
    size.followed_arcs += static_cast<double>(others_by_degree[degree]) * (degree + 1);
  }
  size.vertices = static_cast<double>(graph.vertex_count()) - sure_removals;
  if (is_auto) size.arcs = std::min(size.arcs, 1.25 * static_cast<double>(adjacency.arc_count()));
  size.arcs = std::min(size.arcs, size.vertices * size.vertices);
  return size;
}

// The vertices' state, then a link and a bundle entry for each arc of a star, then the result.
double EliminationBytes(double vertices, const CoarseSize& size, size_t threads) {
  const double buffers = 4 * static_cast<double>(threads + 3);
  return (24 + buffers) * vertices + 40 * size.removed_arcs + 32 * size.followed_arcs +
         size.Bytes();
}

double MethodBytes(const JobShape& job) {
  const double bytes = SpecOf(job.pipeline.embed.method).peak_bytes(job);
  return bytes + Overhead(bytes, job.threads);
}

}  // namespace

double CoarsenBytes(const Graph& graph, const TerminalSet& terminals, const CoarsenOptions& options,
                    size_t threads) {
  const double bytes = EliminationBytes(static_cast<double>(graph.vertex_count()),
                                        ForeseeCoarsening(graph, terminals, options), threads);
  return bytes + Overhead(bytes, threads);
}

double EmbedBytes(const EmbedInput& input, size_t threads) {
  return MethodBytes(ShapeOf(input, threads));
}

Forecast ForecastJob(const Graph& graph, const TerminalSet& terminals, const Pipeline& pipeline,
                     size_t threads) {
  const CoarseSize coarse = ForeseeCoarsening(graph, terminals, pipeline.coarsen);
  const JobShape job{SizeOf(graph.adjacency()),
                     {coarse.vertices, coarse.arcs},
                     terminals.size(),
                     pipeline,
                     threads};
  return {.peak_bytes = std::max(CoarsenBytes(graph, terminals, pipeline.coarsen, threads),
                                 coarse.Bytes() + MethodBytes(job)),
          .coarse_vertices = static_cast<uint64_t>(coarse.vertices),
          .coarse_edges = static_cast<uint64_t>(coarse.arcs / 2),
          .context_size = SpecOf(pipeline.embed.method).context_size(job)};
}

const char* AdviceToFit(const Pipeline& pipeline) {
  return SpecOf(pipeline.embed.method).advice_to_fit(pipeline.embed);
}

}  // namespace schurvec
