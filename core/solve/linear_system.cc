// Lays out M x = b for sweeps. Vertices are first eliminated while that pays. The rest, the core,
// are numbered by component and then by falling degree, and the eliminated follow in reverse order
// of removal, so that each depends on earlier rows only. Each row is divided by its pivot.

#include "core/solve/linear_system.h"

#include <algorithm>
#include <numeric>

#include "core/base/status.h"
#include "core/coarsen/payoff.h"
#include "core/graph/components.h"

namespace schurvec {
namespace {

constexpr size_t kRowsPerTask = 1024;

// `items` in ascending order of `key`, which is below `key_limit`. Stable.
template <typename Key>
Array<VertexId> CountingSort(const Array<VertexId>& items, size_t key_limit, Key key) {
  Array<uint32_t> cursors(key_limit, 0);
  for (const VertexId v : items) ++cursors[key(v)];
  std::exclusive_scan(cursors.begin(), cursors.end(), cursors.begin(), 0U);
  Array<VertexId> sorted(items.size());
  for (const VertexId v : items) sorted[cursors[key(v)]++] = v;
  return sorted;
}

// By component, then by degree: the rows read most often share the cache, and the processor can
// predict how long each row is.
Array<VertexId> SweepOrder(const Adjacency& adjacency, const Array<VertexId>& components) {
  const size_t count = adjacency.vertex_count();
  Array<VertexId> order(count);
  std::iota(order.begin(), order.end(), 0);
  order = CountingSort(order, count,
                       [&](VertexId v) { return count - 1 - adjacency.NeighborCount(v); });
  return CountingSort(order, count, [&](VertexId v) { return components[v]; });
}

// Looking up the neighbours' rows misses the cache. It has a loop of its own, in which no address
// depends on it, so that many of those misses overlap.
void FillCoreRow(const SlackGraph& core, VertexId v, const Array<RowId>& rows, Array<Term>& scratch,
                 LinearSystem& system) {
  const RowId row = rows[v];
  system.pivots[row] = core.Diagonal(v);
  const double scale = 1 / system.pivots[row];
  const size_t count = core.adjacency.NeighborCount(v);
  if (scratch.size() < count) scratch.resize(2 * count);
  Term* next = scratch.data();
  core.adjacency.ForEachNeighbor(v, [&](VertexId u, double weight) {
    *next++ = {rows[u], static_cast<float>(weight * scale)};
  });

  Term* const first = &system.terms[system.offsets[row]];
  Term* front = first;
  Term* back = first + count - 1;
  for (const Term term : std::span(scratch).first(count)) {
    *front = *back = term;
    const auto earlier = static_cast<ptrdiff_t>(term.row < row);
    front += earlier;
    back -= 1 - earlier;
  }
  system.earlier_counts[row] = static_cast<uint32_t>(front - first);
}

// Sets the leaks, and returns the slack of each core row.
Array<double> FindLeaks(const SlackGraph& core, const Array<VertexId>& order,
                        LinearSystem& system) {
  Array<double> slack(order.size());
  for (RowId row = 0; row < order.size(); ++row) {
    slack[row] = core.slack[order[row]];
    const double leak = system.pivots[row] > 0 ? slack[row] / system.pivots[row] : 1;
    system.leaks[row] = static_cast<float>(leak);
    system.least_leak = std::min(system.least_leak, leak);
  }
  // A small leak is noticeably changed by rounding the weights to float. Correcting towards the
  // true slack would then fight the sweeps, so take the slack that the rounded weights imply. With
  // a tiny leak that means nothing, but the solution is then mostly the correction itself.
  if (system.least_leak > 0.01 || system.least_leak < 2e-5) return slack;
  std::copy_n(system.pivots.begin(), order.size(), slack.begin());
  for (RowId row = 0; row < order.size(); ++row) {
    double leak = 1;
    for (const Term term : system.Terms(row)) {
      leak -= term.weight;
      slack[term.row] -= system.pivots[row] * term.weight;
    }
    system.leaks[row] = static_cast<float>(leak);
  }
  return slack;
}

void DescribeComponents(const Array<double>& slack, const Array<VertexId>& order,
                        const Array<VertexId>& labels, LinearSystem& system) {
  for (RowId row = 0; row < order.size(); ++row) {
    if (row == 0 || labels[order[row]] != labels[order[row - 1]]) {
      system.components.push_back({row, row, 0});
    }
    ++system.components.back().end;
    system.components.back().slack += slack[row];
  }
  for (const auto [begin, end, total] : system.components) {
    for (RowId row = begin; row < end; ++row) {
      system.slack_shares[row] = total > 0 ? static_cast<float>(slack[row] / total) : 0;
    }
  }
}

// `origins` gives the vertex of the whole graph for each vertex of `core`.
LinearSystem Assemble(const SlackGraph& core, std::span<const VertexId> origins,
                      const EliminationRecord& record, const Execution& execution) {
  const size_t core_size = core.vertex_count();
  const size_t row_count = core_size + record.vertices.size();
  const Array<VertexId> labels = LabelComponents(core.adjacency);
  const Array<VertexId> order = SweepOrder(core.adjacency, labels);
  const auto step_of = [&](size_t row) { return static_cast<VertexId>(row_count - 1 - row); };

  LinearSystem system;
  Array<RowId> core_rows(core_size);
  system.row_of_vertex.resize(row_count);
  system.offsets.resize(row_count + 1);
  system.offsets[0] = 0;
  for (RowId row = 0; row < row_count; ++row) {
    const bool in_core = row < core_size;
    if (in_core) core_rows[order[row]] = row;
    system.row_of_vertex[in_core ? origins[order[row]] : record.vertices[step_of(row)]] = row;
    system.offsets[row + 1] =
        system.offsets[row] + (in_core ? core.adjacency.NeighborCount(order[row])
                                       : record.steps.NeighborCount(step_of(row)));
  }
  system.terms.resize(system.offsets.back() + LinearSystem::kSpareTerms);
  std::ranges::fill(std::span(system.terms).last(LinearSystem::kSpareTerms), Term{0, 0});
  system.pivots.resize(row_count);
  system.earlier_counts.resize(core_size);
  system.leaks.resize(core_size);
  system.slack_shares.resize(core_size);

  execution.ParallelRanges(core_size, kRowsPerTask, [&](size_t begin, size_t end) {
    Array<Term> scratch;
    for (auto v = static_cast<VertexId>(begin); v < end; ++v) {
      FillCoreRow(core, v, core_rows, scratch, system);
    }
  });
  execution.ParallelRanges(record.vertices.size(), kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t row = core_size + begin; row < core_size + end; ++row) {
      system.pivots[row] = record.pivots[step_of(row)];
      Term* term = &system.terms[system.offsets[row]];
      record.steps.ForEachNeighbor(step_of(row), [&](VertexId u, double share) {
        *term++ = {system.row_of_vertex[u], static_cast<float>(share)};
      });
    }
  });
  DescribeComponents(FindLeaks(core, order, system), order, labels, system);
  return system;
}

}  // namespace

size_t LinearSystem::bytes() const {
  return ResidentBytesOf(row_of_vertex, offsets, terms, pivots, earlier_counts, leaks,
                         slack_shares) +
         components.capacity() * sizeof(Component);
}

LinearSystem MakeSystem(const SlackGraph& graph, const Execution& execution) {
  Array<VertexId> identity(graph.vertex_count());
  std::iota(identity.begin(), identity.end(), 0);
  return Assemble(graph, identity, {}, execution);
}

absl::StatusOr<LinearSystem> MakeReducedSystem(const SlackGraph& graph, Workload workload,
                                               const Execution& execution) {
  workload.may_factor = true;
  if (!Payoff::PaysToStart(graph, workload)) return MakeSystem(graph, execution);
  ShrinkingGraph shrinking(graph.adjacency, 1);
  for (VertexId v = 0; v < graph.vertex_count(); ++v) shrinking.slack(v) = graph.slack[v];
  SCHURVEC_ASSIGN_OR_RETURN(const CoarseGraph core, Eliminate({.while_it_pays = workload},
                                                              std::move(shrinking), execution));
  return Assemble(core.kept, core.kept.origins, core.eliminated, execution);
}

}  // namespace schurvec
