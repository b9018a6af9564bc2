// Reading an index: from the stored rows and today's edges to vectors.

#include "core/embed/index/index.h"

#include <algorithm>
#include <array>
#include <limits>
#include <variant>

#include "absl/container/inlined_vector.h"
#include "core/base/prefetch.h"
#include "core/base/status.h"
#include "core/dense/tile.h"
#include "core/embed/index/frontier.h"
#include "core/embed/methods/pooled/kernels.h"
#include "core/embed/methods/pooled/local_part.h"
#include "core/embed/methods/rows.h"
#include "core/embed/queries/nearest.h"
#include "core/graph/live_names.h"

namespace schurvec {

using pooled::kNoCell;

Index::Base::Base(IndexTables solved, std::shared_ptr<const Graph> of_graph,
                  const Execution& execution)
    : tables(std::move(solved)),
      graph(std::move(of_graph)),
      vertices(graph->vertex_count()),
      basis(GatherRows(tables.frame.basis, tables.pooling.shares.size(),
                       tables.frame.singular_values.size())),
      gains(tables.stride(), 0) {
  execution.ParallelRanges(vertices.size(), 1 << 14, [&](size_t begin, size_t end) {
    for (auto v = static_cast<VertexId>(begin); v < end; ++v) {
      vertices[v] = {graph->adjacency().WeightedDegree(v), tables.pooling.cells[v], kNoVertex};
    }
  });
  if (graph->features()) reducer.emplace(tables.frame.features, *graph);
  const LiveNames names = ViewOf(graph->names());
  for (VertexId v = 0; v < vertices.size(); ++v)
    candidate_count += tables.frame.rule.Covers(names, v);
  for (uint32_t slot = 0; slot < tables.stored.size(); ++slot) {
    vertices[tables.stored[slot]].slot = slot;
  }
  std::ranges::transform(tables.pooling.shares, gains.begin(),
                         [](double share) { return static_cast<float>(pooled::kGain / share); });
}

size_t Index::bytes() const {
  return graph_.bytes() + changed_.size() * (SharedMap<Changed>::kEntryBytes + sizeof(Changed)) +
         moved_rows_ * 2 * (tables().stride() * sizeof(float) + 128);
}

// Pushes the walks forward over today's edges until they rest on stored rows or are spread thin.
Array<float> Index::SumOfRows(std::span<const Neighbor> starts) const {
  absl::InlinedVector<std::pair<pooled::CellId, double>, 32> ended;
  Frontier walks;
  for (const auto [v, weight] : starts) walks.Add(v, weight);
  walks.Spread(kThinWalk, [&](VertexId v, double chance) {
    const State state = StateOf(v);
    if (state.has_row() || state.cell == kNoCell) return false;
    ended.emplace_back(state.cell, (1 - theta()) * chance);
    const double onward = theta() * chance / state.degree;
    graph_.ForEachNeighbor(v, [&](VertexId u, double weight) {
      if (u < base_->vertices.size()) FetchSoon(&base_->vertices[u]);
      walks.Add(u, onward * weight);
    });
    return true;
  });

  const size_t stride = tables().stride();
  absl::InlinedVector<SparseEntry, 32> short_rows;
  absl::InlinedVector<std::pair<const Moved*, float>, 8> moved_rows;
  for (const auto [v, chance] : walks.amounts()) {
    if (chance == 0) continue;
    const State state = StateOf(v);
    if (state.moved != nullptr) {
      moved_rows.emplace_back(state.moved, chance);
    } else if (state.slot != kNoVertex) {
      short_rows.push_back({state.slot, static_cast<float>(chance)});
      FetchSoon(&tables().rows[state.slot * stride]);
    } else if (state.cell != kNoCell) {
      ended.emplace_back(state.cell, chance);
    }
  }
  Array<float> sum(stride);
  for (size_t first = 0; first < stride; first += kPanelLanes) {
    pooled::SumShortRows(short_rows, tables().rows.data() + first, stride, &sum[first]);
  }
  for (const auto& [moved, chance] : moved_rows) {
    AddScaledRows(chance, moved->row.data(), stride / kPanelLanes, sum.data());
  }
  for (const auto& [cell, chance] : ended) sum[cell] += static_cast<float>(chance);
  return sum;
}

Array<float> Index::RowOf(VertexId v) const {
  const Neighbor start{v, 1};
  return SumOfRows({&start, 1});
}

// As in pooled::LocalPart, but on the graph itself.
void Index::AddLocalSigns(std::span<const Neighbor> steps, pooled::Surroundings& around) const {
  constexpr size_t kMostEdgesToRead = 128;
  for (const Neighbor& step : steps) {
    if (step.weight <= pooled::kLeastChance) continue;
    around.signs.emplace_back(graph_.names().Hash(step.vertex), step.weight);
    const double scale = step.weight / DegreeOf(step.vertex);
    if (graph_.NeighborCount(step.vertex) > kMostEdgesToRead) continue;
    graph_.ForEachNeighbor(step.vertex, [&](VertexId u, double weight) {
      if (scale * weight <= pooled::kLeastChance) return;
      around.signs.emplace_back(graph_.names().Hash(u), scale * weight);
    });
  }
}

pooled::Surroundings Index::WriteRow(const LookupQuery& query, Matrix<float>& matrix,
                                     size_t row) const {
  pooled::Surroundings around;
  absl::InlinedVector<Neighbor, 32> steps;
  const VertexId* const v = std::get_if<VertexId>(&query);
  if (v != nullptr) {
    around = {DegreeOf(*v), {{graph_.names().Hash(*v), pooled::kOwnWeight}}};
    graph_.ForEachNeighbor(*v, [&](VertexId u, double weight) { steps.push_back({u, weight}); });
  } else {
    for (const Neighbor& edge : std::get<NewVertex>(query)) {
      around.degree = std::min(around.degree + edge.weight, std::numeric_limits<double>::max());
      if (edge.weight > 0) steps.push_back(edge);
    }
  }
  for (Neighbor& step : steps) step.weight /= around.degree;
  AddLocalSigns(steps, around);

  // The walks of no step and of one are left out.
  const bool from_own_row = v != nullptr && StateOf(*v).has_row();
  for (Neighbor& step : steps) step.weight *= theta();
  Array<float> walks = from_own_row ? RowOf(*v) : SumOfRows(steps);
  if (from_own_row) steps.push_back({*v, 1});
  for (const auto [u, chance] : steps) {
    const pooled::CellId cell = CellOf(u);
    if (cell != kNoCell) walks[cell] -= static_cast<float>((1 - theta()) * chance);
  }
  for (size_t panel = 0; panel < matrix.panel_count(); ++panel) {
    std::array<float, kPanelLanes> lanes;
    const size_t first = panel * kPanelLanes;
    for (size_t i = 0; i < kPanelLanes; ++i) lanes[i] = walks[first + i] * base_->gains[first + i];
    std::ranges::copy(lanes, matrix.Panel(panel, row));
  }
  return around;
}

absl::StatusOr<Array<float>> Index::Vectors(std::span<const LookupQuery> queries,
                                            const Execution& execution,
                                            std::span<const NewFeatures> new_features) const {
  const VectorLayout& layout = base_->layout;
  const auto plain = [&](std::span<const LookupQuery> copies) {
    const auto make_row = [&](size_t i, Matrix<float>& matrix, size_t row) {
      return WriteRow(copies[i], matrix, row);
    };
    return pooled::PlaceInFrame(copies.size(), make_row, base_->basis, tables().pooling,
                                layout.Plain(tables().frame.pipeline).embed, execution);
  };
  // Stored rows of features wait for a refresh, but a changed vertex looks past its own.
  const auto features = [&](const LookupQuery& copy, const NewFeatures& own, float* average) {
    const VertexId* const v = std::get_if<VertexId>(&copy);
    tables().feature_walks.Average(graph_, *base_->reducer, theta(), copy, own,
                                   v != nullptr && StepOfCopy(*v) > 0,
                                   {average, layout.feature_width});
  };
  return JoinParts(layout, graph_, queries, new_features, {plain, features}, execution);
}

double Index::WorkingBytes(size_t queries) const {
  if (!base_->layout.is_plain()) queries *= 3;  // Their copies, and joining those.
  const size_t group = std::min(queries, pooled::kGroupRows);
  const size_t dimension = options().dimension;
  return static_cast<double>(group * (tables().stride() + dimension + 256) * sizeof(float) +
                             queries * (sizeof(LookupQuery) + dimension * sizeof(float)));
}

std::vector<VertexId> Index::ChangedVertices() const {
  std::vector<VertexId> vertices;
  changed_.ForEach([&](uint64_t v, const Changed& changed) {
    if (changed.step > 0) vertices.push_back(graph_.names().SenderOf(static_cast<VertexId>(v)));
  });
  std::ranges::sort(vertices);
  vertices.erase(std::ranges::unique(vertices).begin(), vertices.end());
  return vertices;
}

absl::StatusOr<double> Index::Drift(const Execution& execution) const {
  const std::vector<LookupQuery> probes(tables().probes.begin(), tables().probes.end());
  SCHURVEC_ASSIGN_OR_RETURN(const Array<float> now, Vectors(probes, execution));
  const size_t dimension = options().dimension;
  std::vector<double> cosines;
  for (size_t first = 0; first < now.size(); first += dimension) {
    cosines.push_back(SimilarityOf({&now[first], dimension},
                                   {&tables().first_vectors[first], dimension},
                                   Similarity::kCosine));
  }
  // A refresh drops the probes that have left the graph.
  if (cosines.empty()) return tables().frame.singular_values.empty() ? 0 : 1;
  return std::max(0.0, 1 - Median(std::move(cosines)));
}

}  // namespace schurvec
