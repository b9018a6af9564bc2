// Times the degrees, the rule is (D - theta A) Z = (1 - theta) D F. Coarsening solves that exactly
// if each removed vertex hands its right-hand side on to its neighbours. The panel solver takes
// only sparse sources without signs, so the rest is done here, by Chebyshev's acceleration of
// Jacobi's steps (Golub and Varga, 1961).

#include "core/embed/attributes/feature_walks.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/status.h"
#include "core/embed/index/frontier.h"

namespace schurvec {
namespace {

constexpr size_t kRemovedPerBlock = 1 << 13;

// The right-hand sides of the coarse graph. Each is divided by its pivot, so that floats can hold
// it whatever the weights.
absl::StatusOr<Array<float>> CoarseSources(const Graph& graph, const CoarseGraph& coarse,
                                           const FeatureReducer& reducer, double theta,
                                           const Execution& execution) {
  const auto& [removed, removed_pivots, steps] = coarse.eliminated;
  const size_t kept = coarse.kept.vertex_count();
  const size_t stride = reducer.frame().stride();

  // Only the kept vertices, and those that are handed something, need a slot.
  Array<uint32_t> slots(graph.vertex_count(), kNoVertex);
  Array<double> pivots(graph.vertex_count());
  uint32_t slot_count = 0;
  for (const VertexId v : coarse.kept.origins) {
    pivots[v] = coarse.kept.Diagonal(slot_count);
    slots[v] = slot_count++;
  }
  for (size_t i = 0; i < removed.size(); ++i) pivots[removed[i]] = removed_pivots[i];
  for (const VertexId v : steps.targets) {
    if (slots[v] == kNoVertex) slots[v] = slot_count++;
  }

  const auto write_own = [&](std::span<const VertexId> vertices, float* rows) {
    execution.ParallelRanges(vertices.size(), 256, [&](size_t begin, size_t end) {
      reducer.Reduce(vertices.subspan(begin, end - begin), rows + begin * stride);
      for (size_t i = begin; i < end; ++i) {
        const VertexId v = vertices[i];
        const double degree = graph.adjacency().WeightedDegree(v);
        const auto share = static_cast<float>(degree > 0 ? (1 - theta) * (degree / pivots[v]) : 1);
        for (float& value : std::span(rows + i * stride, stride)) value *= share;
      }
    });
  };
  Array<float> sources(slot_count * stride, 0);
  write_own(coarse.kept.origins, sources.data());

  Array<float> block(std::min(kRemovedPerBlock, removed.size()) * stride);
  for (size_t first = 0; first < removed.size(); first += kRemovedPerBlock) {
    SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
    const size_t count = std::min(kRemovedPerBlock, removed.size() - first);
    write_own(std::span(removed).subspan(first, count), block.data());
    for (size_t i = 0; i < count; ++i) {
      const VertexId v = removed[first + i];
      float* const row = &block[i * stride];
      if (slots[v] != kNoVertex)
        AddScaledRows(1, &sources[slots[v] * stride], stride / kPanelLanes, row);
      steps.ForEachNeighbor(static_cast<VertexId>(first + i), [&](VertexId u, double share) {
        AddScaledRows(static_cast<float>(share * pivots[v] / pivots[u]), row, stride / kPanelLanes,
                      &sources[slots[u] * stride]);
      });
    }
  }
  return Array<float>(sources.begin(), sources.begin() + static_cast<ptrdiff_t>(kept * stride));
}

}  // namespace

absl::StatusOr<FeatureWalks> FeatureWalks::Solve(const Graph& graph, const CoarseGraph& coarse,
                                                 const FeatureReducer& reducer,
                                                 const Pipeline& pipeline,
                                                 const Execution& execution) {
  const double theta = pipeline.coarsen.theta;
  const size_t stride = reducer.frame().stride();
  const Adjacency& edges = coarse.kept.adjacency;
  SCHURVEC_ASSIGN_OR_RETURN(const Array<float> sources,
                            CoarseSources(graph, coarse, reducer, theta, execution));

  Array<SparseEntry> steps(edges.arc_count());
  execution.ParallelRanges(edges.vertex_count(), 4096, [&](size_t begin, size_t end) {
    for (auto v = static_cast<VertexId>(begin); v < end; ++v) {
      const double pivot = coarse.kept.Diagonal(v);
      for (uint64_t arc = edges.offsets[v]; arc < edges.offsets[v + 1]; ++arc)
        steps[arc] = {edges.targets[arc], static_cast<float>(edges.Weight(arc) / pivot)};
    }
  });

  // No eigenvalue of a step is above theta, so each one shrinks the error by this much.
  const double rate = theta / (1 + std::sqrt(1 - theta * theta));
  Array<float> now = sources;
  Array<float> before(sources.size(), 0);
  double boost = 2;
  for (double error = 2 * rate; error > pipeline.embed.tolerance / 5; error *= rate) {
    SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
    boost = 1 / (1 - theta * theta * boost / 4);
    execution.ParallelRanges(edges.vertex_count(), 256, [&](size_t begin, size_t end) {
      Array<float> stepped((end - begin) * stride);
      SumWideRows(std::span(edges.offsets).subspan(begin, end - begin + 1), steps, now.data(),
                  stride, stepped.data());
      const size_t panels = stepped.size() / kPanelLanes;
      float* const next = &before[begin * stride];
      AddScaledRows(1, &sources[begin * stride], panels, stepped.data());
      AddScaledRows(-1, next, panels, stepped.data());
      AddScaledRows(static_cast<float>(boost), stepped.data(), panels, next);
    });
    std::swap(now, before);
  }
  return FeatureWalks{coarse.kept.origins, std::move(now)};
}

void FeatureWalks::Average(const LiveGraph& graph, const FeatureReducer& reducer, double theta,
                           const LookupQuery& query, const NewFeatures& new_features,
                           bool has_changed, std::span<float> average) const {
  const size_t stride = reducer.frame().stride();
  const auto stored_row = [&](VertexId v) {
    const auto found = std::ranges::lower_bound(vertices, v);
    return found != vertices.end() && *found == v ? &rows[(found - vertices.begin()) * stride]
                                                  : nullptr;
  };
  const VertexId* const start = std::get_if<VertexId>(&query);
  if (const float* const row = start != nullptr && !has_changed ? stored_row(*start) : nullptr) {
    std::copy_n(row, average.size(), average.begin());
    return;
  }

  // Pushes the walks forward until they rest on stored rows or are spread thin.
  Frontier walks;
  Frontier ended;
  const auto step_along = [&](const NewVertex& edges, double chance) {
    long double degree = 0;
    for (const Neighbor& edge : edges) degree += edge.weight;
    if (degree == 0) return chance;
    for (const auto [u, weight] : edges)
      walks.Add(u, theta * chance * static_cast<double>(weight / degree));
    return (1 - theta) * chance;
  };
  NewVertex edges;
  const auto step_from = [&](VertexId v, double chance) {
    edges.clear();
    graph.ForEachNeighbor(v, [&](VertexId u, double weight) { edges.push_back({u, weight}); });
    ended.Add(v, step_along(edges, chance));
    return true;
  };
  const double new_share = start != nullptr ? 0 : step_along(std::get<NewVertex>(query), 1);
  if (start != nullptr) step_from(*start, 1);
  walks.Spread(kThinWalk, [&](VertexId v, double chance) {
    return stored_row(v) == nullptr && step_from(v, chance);
  });

  Array<float> sum(stride, 0);
  Array<float> own(stride);
  const auto add = [&](double chance, const float* row) {
    AddScaledRows(static_cast<float>(chance), row, stride / kPanelLanes, sum.data());
  };
  const auto add_own = [&](double chance, const auto& vertex) {
    reducer.Reduce(vertex, own.data());
    add(chance, own.data());
  };
  for (const auto [v, chance] : walks.amounts()) {
    const float* const row = stored_row(v);
    row != nullptr ? add(chance, row) : ended.Add(v, chance);
  }
  for (const Neighbor& end : ended.amounts()) add_own(end.weight, std::span(&end.vertex, 1));
  add_own(new_share, new_features);
  std::copy_n(sum.begin(), average.size(), average.begin());
}

double FeatureBytes(const Graph& graph, double coarse_vertices, size_t width) {
  if (!graph.features()) return 0;
  const Adjacency& adjacency = graph.adjacency();
  double handed = 0;  // A vertex with one edge goes before its neighbour does, or last.
  for (VertexId v = 0; v < graph.vertex_count(); ++v)
    handed += adjacency.NeighborCount(v) > 1 ? 1 : 0.5;
  const double rows = std::max(3 * coarse_vertices, 2 * coarse_vertices + handed) +
                      static_cast<double>(std::min(kRemovedPerBlock, graph.vertex_count()));
  return FeatureFrame::FittingBytes(*graph.features(), width) +
         rows * static_cast<double>(FeatureFrame::StrideOf(width) * sizeof(float)) +
         static_cast<double>(16 * graph.vertex_count() + 12 * adjacency.arc_count());
}

}  // namespace schurvec
