// NetMFSC's columns: a sample without replacement of the coarse graph's vertices, by the weight
//
//     degree[v] * (K 1_terminals)[v]
//
// which is how often walks from the terminals visit v, and takes one solve.

#include "core/embed/methods/context.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/embed/methods/methods.h"
#include "core/embed/methods/rows.h"

namespace schurvec {
namespace {

// Fixed, so that a tighter tolerance refines the same matrix rather than drawing another.
constexpr double kVisitTolerance = 0.03;

// Walks in a dense graph spread at once over many vertices, and it takes more columns to tell them
// apart.
size_t AutoContextSize(GraphSize graph, size_t dimension) {
  const bool dense = graph.arcs > 40 * graph.vertices;
  return std::max<size_t>(dense ? 4096 : 2048, 4 * dimension);
}

// A vertex's stream is its id in the original graph, so similar requests get similar samples. But
// one new name shifts the ids of all after it. So in a frame a vertex has the stream that it had in
// the base, and one that had none gets a stream beyond the ids.
Array<VertexStream> StreamsOf(const EmbedInput& input, const Execution& execution) {
  constexpr uint32_t kBeyondIds = uint32_t{1} << 31;
  absl::flat_hash_map<uint32_t, uint32_t> in_base(input.base_streams.size());
  for (const auto [name_hash, stream] : input.base_streams) in_base.emplace(name_hash, stream);

  Array<VertexStream> streams(input.coarse.kept.vertex_count());
  execution.ParallelRanges(streams.size(), 1 << 13, [&](size_t begin, size_t end) {
    for (size_t v = begin; v < end; ++v) {
      const VertexId origin = input.coarse.kept.origins[v];
      const auto name_hash = static_cast<uint32_t>(input.graph.names().Hash(origin));
      streams[v] = {name_hash, origin};
      if (in_base.empty()) continue;
      const auto found = in_base.find(name_hash);
      streams[v].stream = found != in_base.end() ? found->second : kBeyondIds | name_hash;
    }
  });
  return streams;
}

// Adding Gumbel noise to the logarithms of the weights and keeping the largest is a sample without
// replacement.
ChosenContext DrawByVisits(const EmbedInput& input, std::span<const float> log_visits, size_t size,
                           const Execution& execution) {
  Array<VertexStream> streams = StreamsOf(input, execution);
  Array<std::pair<double, VertexId>> keys(log_visits.size());
  execution.ParallelRanges(keys.size(), 1 << 13, [&](size_t begin, size_t end) {
    for (size_t v = begin; v < end; ++v) {
      Random random(input.pipeline.embed.seed, ~uint64_t{streams[v].stream});
      const double wait = -std::log(random.Uniform());
      const double degree = OriginalDegree(input, input.coarse.kept.origins[v]);
      // A vertex whose visits add up to nothing has a column of zeros, so it comes last.
      const double key = log_visits[v] > 0 ? log_visits[v] + std::log(degree / wait) : -1e9 - wait;
      keys[v] = {-key, static_cast<VertexId>(v)};
    }
  });
  std::nth_element(keys.begin(), keys.begin() + static_cast<ptrdiff_t>(size), keys.end());
  std::vector<VertexId> context(size);
  for (size_t i = 0; i < size; ++i) context[i] = keys[i].second;
  std::ranges::sort(context);
  return {std::move(context), std::move(streams)};
}

}  // namespace

size_t ContextSize(const Graph& graph, size_t terminals, size_t coarse_vertices,
                   const EmbedOptions& options) {
  return ContextSize({SizeOf(graph.adjacency()),
                      {static_cast<double>(coarse_vertices), 0},
                      terminals,
                      {.embed = options},
                      1});
}

size_t ContextSize(const JobShape& job) {
  const EmbedOptions& options = job.pipeline.embed;
  const auto coarse_vertices = static_cast<size_t>(job.coarse.vertices);
  switch (options.context.kind) {
    case Context::Kind::kAuto:
      return std::min(coarse_vertices, AutoContextSize(job.original, options.dimension));
    case Context::Kind::kSample:
      return std::min<size_t>(coarse_vertices, options.context.size);
    case Context::Kind::kTerminals:
      return job.terminals;
    case Context::Kind::kAll:
      break;
  }
  return coarse_vertices;
}

absl::StatusOr<ChosenContext> ChooseContext(const EmbedInput& input,
                                            std::span<const VertexId> terminals,
                                            const WalkSolver& solver, const Execution& execution) {
  const EmbedOptions& options = input.pipeline.embed;
  if (options.context.kind == Context::Kind::kTerminals) {
    return ChosenContext{.vertices = {terminals.begin(), terminals.end()}};
  }
  std::vector<VertexId> all(input.coarse.kept.vertex_count());
  std::iota(all.begin(), all.end(), 0);
  const size_t size = ContextSize(input.graph, terminals.size(), all.size(), options);
  if (size == all.size()) return ChosenContext{.vertices = std::move(all)};

  WalkStart from_terminals;
  for (const VertexId t : terminals) from_terminals.push_back(OriginOf(input, t));
  SCHURVEC_ASSIGN_OR_RETURN(const Array<float> log_visits,
                            solver.SolveOne(from_terminals, all, kVisitTolerance, execution));
  return DrawByVisits(input, log_visits, size, execution);
}

}  // namespace schurvec
