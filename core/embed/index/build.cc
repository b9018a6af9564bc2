// Solving an index. Times the degrees, the rule for Y is (D - theta A) Y = B, where B[v] is the
// slack of v in the column of its cell. Coarsening solves that exactly if each removed vertex hands
// its row of B on to its neighbours. The vertices that it keeps store their rows.

#include "core/embed/index/build.h"

#include <array>
#include <functional>
#include <optional>
#include <queue>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/array.h"
#include "core/base/prefetch.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/coarsen/coarsen.h"
#include "core/coarsen/elimination.h"
#include "core/dense/matrix.h"
#include "core/dense/multiply.h"
#include "core/embed/embedding.h"
#include "core/embed/frame.h"
#include "core/embed/lookup.h"
#include "core/embed/methods/factor.h"
#include "core/embed/methods/methods.h"
#include "core/embed/methods/plain_graph.h"
#include "core/embed/methods/pooled/cells.h"
#include "core/embed/methods/pooled/columns.h"
#include "core/embed/methods/pooled/kernels.h"
#include "core/embed/methods/pooled/vectors.h"
#include "core/embed/methods/pooled/walk_graph.h"
#include "core/embed/methods/rows.h"
#include "core/graph/adjacency.h"
#include "core/graph/live_graph.h"
#include "core/graph/live_names.h"
#include "core/graph/terminals.h"
#include "core/solve/linear_system.h"
#include "core/solve/panel.h"
#include "core/solve/spread_solver.h"
#include "core/solve/walk_solver.h"

namespace schurvec {
namespace {

using pooled::CellId;
using pooled::kNoCell;

constexpr size_t kAnchorCount = 20'000;
constexpr size_t kLeastAnchorCount = 2048;
constexpr size_t kProbeCount = 256;
constexpr char kIndexAdvice[] = "use a smaller context, or raise the memory limit";

// A sample of the candidates with edges, which stands in for terminals, in the order of the draw.
// Other vertices make up for too few. It goes by names, so it changes little with the graph.
std::vector<VertexId> DrawAnchors(const Graph& graph, const IndexFrame& frame) {
  const LiveNames names = ViewOf(graph.names());
  std::array<Array<std::pair<uint32_t, VertexId>>, 2> draws;  // Candidates, and others.
  for (VertexId v = 0; v < graph.vertex_count(); ++v) {
    if (graph.adjacency().NeighborCount(v) == 0) continue;
    draws[frame.rule.Covers(names, names.SenderOf(v)) ? 0 : 1].emplace_back(
        Random(frame.pipeline.embed.seed + 1, names.Hash(v)).Next(), v);
  }
  std::vector<VertexId> anchors;
  for (const auto& [draw, wanted] :
       {std::pair(&draws[0], kAnchorCount), {&draws[1], kLeastAnchorCount}}) {
    const size_t count = std::min(draw->size(), wanted - std::min(wanted, anchors.size()));
    std::ranges::partial_sort(*draw, draw->begin() + static_cast<ptrdiff_t>(count));
    for (size_t i = 0; i < count; ++i) anchors.push_back((*draw)[i].second);
  }
  return anchors;
}

double IndexBytes(const JobShape& job, double cells) {
  return Matrix<uint16_t>::Bytes(job.coarse.vertices, cells) + 4 * job.coarse.vertices +
         20 * job.original.vertices;
}

// The memory after coarsening, for a graph of `job.original` and `cells` columns.
double SolvingBytes(const JobShape& job, double cells) {
  const double kept = job.coarse.vertices;
  const double all = job.original.vertices;
  const auto anchors = static_cast<double>(job.terminals);
  const double dimension = job.pipeline.embed.dimension;
  const double solving = pooled::Columns::Bytes(job, kept, cells) + 20 * job.coarse.arcs +
                         (8 + 8 * static_cast<double>(job.threads)) * all;
  const double factoring =
      Matrix<float>::Bytes(anchors, cells + dimension) + FactorBytes(anchors, cells, dimension);
  return 2 * IndexBytes(job, cells) + std::max(solving, factoring) +
         2 * Matrix<float>::Bytes(cells, dimension);
}

// The columns of B, on the coarse graph.
class Sources {
 public:
  Sources(const Graph& graph, const CoarseGraph& coarse, const Pooling& pooling, double theta)
      : graph_(graph),
        steps_(coarse.eliminated.steps),
        pooling_(pooling),
        theta_(theta),
        positions_(graph.vertex_count(), kNoVertex),
        members_(pooling.shares.size()) {
    VertexId next = 0;
    for (const auto* vertices : {&coarse.eliminated.vertices, &coarse.kept.origins}) {
      for (const VertexId v : *vertices) {
        positions_[v] = next++;
        if (pooling.cells[v] != kNoCell) members_[pooling.cells[v]].push_back(v);
      }
    }
  }

  // Times the cell's gain. `amounts` has a zero for each vertex, before and after.
  WalkStart Of(CellId cell, Array<double>& amounts) const {
    const double scale = (1 - theta_) * pooled::kGain / pooling_.shares[cell];
    const std::vector<VertexId>& members = members_[cell];
    const auto removed = static_cast<VertexId>(steps_.vertex_count());
    std::vector<VertexId> kept;
    std::priority_queue<VertexId, std::vector<VertexId>, std::greater<>> guests;
    for (const VertexId v : members) {
      amounts[positions_[v]] = scale * graph_.adjacency().WeightedDegree(v);
      if (positions_[v] >= removed) kept.push_back(positions_[v]);
    }
    // An amount only moves to later positions, so they are taken in order.
    const auto hand_on = [&](VertexId position) {
      const double amount = std::exchange(amounts[position], 0);
      steps_.ForEachNeighbor(position, [&](VertexId u, double share) {
        const VertexId to = positions_[u];
        if (amounts[to] == 0) to < removed ? guests.push(to) : kept.push_back(to);
        amounts[to] += amount * share;
      });
    };
    for (size_t i = 0; i <= members.size(); ++i) {
      const VertexId next =
          i < members.size() ? std::min(positions_[members[i]], removed) : removed;
      while (!guests.empty() && guests.top() < next) {
        const VertexId guest = guests.top();
        guests.pop();
        hand_on(guest);
      }
      if (next < removed) hand_on(next);
    }
    WalkStart start;
    start.reserve(kept.size());
    for (const VertexId v : kept) start.push_back({v - removed, std::exchange(amounts[v], 0)});
    return start;
  }

 private:
  const Graph& graph_;
  const Adjacency& steps_;
  const Pooling& pooling_;
  const double theta_;
  Array<VertexId> positions_;  // In the order of removal, and then of the coarse graph.
  std::vector<std::vector<VertexId>> members_;  // Of each cell, by position.
};

class Solver {
 public:
  Solver(std::shared_ptr<const Graph> graph, IndexFrame frame, const Execution& execution)
      : graph_(std::move(graph)),
        execution_(execution),
        tables_{std::move(frame)},
        layout_(*graph_, tables_.frame.pipeline),
        pipeline_(layout_.Plain(tables_.frame.pipeline)),
        anchors_(DrawAnchors(*graph_, tables_.frame)) {
    tables_.usual_weight = UsualWeight(graph_->adjacency());
  }

  absl::StatusOr<Index::Base> Afresh() && {
    const TerminalSet kept(anchors_);
    SCHURVEC_ASSIGN_OR_RETURN(CoarseGraph coarse, CoarsenOnto(kept, std::nullopt));
    pooled::Cells cells{Array<CellId>(graph_->vertex_count(), kNoCell)};
    if (!anchors_.empty()) {
      execution_.Report(Stage::kContext, 0);
      const pooled::WalkGraph walks({*graph_, kept, coarse, pipeline_}, execution_);
      SCHURVEC_ASSIGN_OR_RETURN(const pooled::Cells drawn, pooled::DrawCells(walks, execution_));
      for (VertexId v = 0; v < walks.size(); ++v)
        cells.of_vertex[walks.OriginOf(v)] = drawn.of_vertex[v];
      cells.count = drawn.count;
    }
    SCHURVEC_RETURN_IF_ERROR(pooled::SpreadCells(graph_->adjacency(), cells, execution_));
    if (graph_->features()) {
      SCHURVEC_ASSIGN_OR_RETURN(
          tables_.frame.features,
          FeatureFrame::Fit(*graph_, layout_.feature_width, pipeline_.embed.seed, execution_));
    }
    SCHURVEC_RETURN_IF_ERROR(SolveRows(std::move(coarse), std::move(cells)));
    const auto base = std::make_shared<Index::Base>(std::move(tables_), graph_, execution_);
    SCHURVEC_RETURN_IF_ERROR(FindFrame(base));
    return std::move(*base);
  }

  absl::StatusOr<Index::Base> After(const Index& earlier) && {
    const IndexTables& before = earlier.tables();
    const size_t count = before.pooling.shares.size();
    pooled::Cells cells{Array<CellId>(graph_->vertex_count(), kNoCell), count};
    execution_.ParallelRanges(graph_->vertex_count(), 1 << 14, [&](size_t begin, size_t end) {
      for (auto v = static_cast<VertexId>(begin); v < end; ++v) {
        const std::optional<VertexId> was = earlier.graph().names().Find(graph_->names(), v);
        if (was && graph_->adjacency().NeighborCount(v) > 0)
          cells.of_vertex[v] = earlier.CellOf(*was);
      }
    });
    SCHURVEC_RETURN_IF_ERROR(pooled::SpreadCells(graph_->adjacency(), cells, execution_));
    SCHURVEC_ASSIGN_OR_RETURN(CoarseGraph coarse, CoarsenOnto(ToKeep(cells), count));
    SCHURVEC_RETURN_IF_ERROR(SolveRows(std::move(coarse), std::move(cells)));
    tables_.pooling.usual_degree =
        before.pooling.usual_degree / before.usual_weight * tables_.usual_weight;
    tables_.pooling.usual_length = before.pooling.usual_length;
    const size_t dimension = earlier.options().dimension;
    for (size_t i = 0; i < before.probes.size(); ++i) {
      const auto probe = graph_->names().Find(earlier.graph().names().Name(before.probes[i]));
      if (!probe) continue;
      tables_.probes.push_back(*probe);
      const auto first = std::span(before.first_vectors).subspan(i * dimension, dimension);
      tables_.first_vectors.insert(tables_.first_vectors.end(), first.begin(), first.end());
    }
    return Index::Base(std::move(tables_), graph_, execution_);
  }

 private:
  // The anchors, and a vertex of each other component that has cells.
  TerminalSet ToKeep(const pooled::Cells& cells) const {
    std::vector<bool> has_anchor(graph_->vertex_count());
    for (const VertexId v : anchors_) has_anchor[graph_->ComponentOf(v)] = true;
    std::vector<VertexId> kept = anchors_;
    for (VertexId v = 0; v < graph_->vertex_count(); ++v) {
      if (graph_->ComponentOf(v) == v && !has_anchor[v] && cells.of_vertex[v] != kNoCell)
        kept.push_back(v);
    }
    return TerminalSet(std::move(kept));
  }

  // Reserves the memory of all that follows. A refresh has its `cells`, and the tables before it.
  absl::StatusOr<CoarseGraph> CoarsenOnto(const TerminalSet& kept,
                                          std::optional<size_t> cells) const {
    if (kept.size() == 0) return CoarseGraph();
    const size_t threads = execution_.threads();
    SCHURVEC_RETURN_IF_ERROR(execution_.CheckFits(
        CoarsenBytes(*graph_, kept, pipeline_.coarsen, threads), "the index", kIndexAdvice));
    SCHURVEC_ASSIGN_OR_RETURN(CoarseGraph coarse,
                              Coarsen(*graph_, kept, pipeline_.coarsen, execution_));
    JobShape job = ShapeOf({*graph_, kept, coarse, pipeline_}, threads);
    const auto columns = static_cast<double>(cells.value_or(pooled::CellCount(job)));
    if (cells) job.terminals = 0;
    const double held = cells ? Matrix<uint16_t>::Bytes(job.coarse.vertices, columns) : 0;
    const double features = FeatureBytes(*graph_, job.coarse.vertices, layout_.feature_width);
    SCHURVEC_RETURN_IF_ERROR(execution_.CheckFits(
        static_cast<double>(coarse.bytes()) + SolvingBytes(job, columns) + features - held,
        "the index", kIndexAdvice));
    return coarse;
  }

  void MeasureShares(size_t count) {
    // A cell that has lost its vertices must not magnify the first walk to end there again.
    Pooling& pooling = tables_.pooling;
    const double least = tables_.usual_weight / (2 * graph_->total_weight() + tables_.usual_weight);
    pooling.shares.assign(count, 0);
    for (VertexId v = 0; v < graph_->vertex_count(); ++v) {
      if (pooling.cells[v] == kNoCell) continue;
      pooling.shares[pooling.cells[v]] +=
          graph_->adjacency().WeightedDegree(v) / (2 * graph_->total_weight());
    }
    for (double& share : pooling.shares) share = std::max(share > 0 ? share : least, 1e-25);
  }

  absl::Status SolveRows(CoarseGraph coarse, pooled::Cells cells) {
    execution_.Report(Stage::kSolve, 0);
    Pooling& pooling = tables_.pooling;
    pooling.cells = std::move(cells.of_vertex);
    MeasureShares(cells.count);
    if (graph_->features()) {
      SCHURVEC_ASSIGN_OR_RETURN(
          tables_.feature_walks,
          FeatureWalks::Solve(*graph_, coarse, {tables_.frame.features, *graph_}, pipeline_,
                              execution_));
    }
    std::vector<VertexId> wanted;
    for (VertexId v = 0; v < coarse.kept.vertex_count(); ++v) {
      if (pooling.cells[coarse.kept.origins[v]] == kNoCell) continue;
      wanted.push_back(v);
      tables_.stored.push_back(coarse.kept.origins[v]);
    }
    if (wanted.empty()) return absl::OkStatus();

    std::vector<WalkStart> starts(cells.count);
    {
      const Sources sources(*graph_, coarse, pooling, pipeline_.coarsen.theta);
      std::vector<Array<double>> amounts(execution_.threads());
      SCHURVEC_RETURN_IF_ERROR(
          execution_.TryParallelFor(cells.count, [&](size_t cell, size_t worker) {
            amounts[worker].resize(graph_->vertex_count(), 0);
            starts[cell] = sources.Of(static_cast<CellId>(cell), amounts[worker]);
            return absl::OkStatus();
          }));
    }
    coarse.eliminated = {};

    const size_t stride = tables_.stride();
    tables_.rows.resize(wanted.size() * stride);
    const auto keep = [&](size_t index, const Panel& panel, std::span<const RowId> rows) {
      std::array<float, kPanelLanes> scales = {};
      for (size_t lane = 0, cell = index * kPanelLanes; lane < kPanelLanes && cell < cells.count;) {
        scales[lane++] = static_cast<float>(pooling.shares[cell++] / pooled::kGain);
      }
      std::array<float, kPanelLanes> lanes;
      for (size_t i = 0; i < rows.size(); ++i) {
        FetchSoon(panel.Row(rows[std::min(i + 8, rows.size() - 1)]).data());
        const float* const row = panel.Row(rows[i]).data();
        for (size_t lane = 0; lane < kPanelLanes; ++lane) lanes[lane] = row[lane] * scales[lane];
        pooled::Shorten(lanes.data(), &tables_.rows[i * stride + index * kPanelLanes]);
      }
    };
    SCHURVEC_ASSIGN_OR_RETURN(
        tables_.estimated_error,
        SolveSpread({coarse.kept, starts, wanted, pipeline_.embed.tolerance}, keep, execution_));
    return absl::OkStatus();
  }

  // Factors the anchors' rows, as the pooled method does the terminals'.
  absl::Status FindFrame(const std::shared_ptr<Index::Base>& base) const {
    const Index index(base);
    IndexTables& tables = base->tables;
    Pooling& pooling = tables.pooling;
    std::vector<double> degrees;
    degrees.reserve(anchors_.size());
    for (const VertexId v : anchors_) degrees.push_back(index.DegreeOf(v));
    pooling.usual_degree = degrees.empty() ? 1 : Median(degrees);
    std::vector<float> row_weights;
    row_weights.reserve(degrees.size());
    for (const double degree : degrees) row_weights.push_back(pooled::RowWeight(degree, pooling));

    Matrix<float> matrix(anchors_.size(), pooling.shares.size());
    execution_.ParallelRanges(anchors_.size(), 256, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) index.WriteRow(anchors_[i], matrix, i);
    });
    std::vector<float> sums(tables.stride());
    execution_.ParallelFor(matrix.panel_count(), [&](size_t panel, size_t /*worker*/) {
      for (size_t i = 0; i < matrix.rows(); ++i) {
        pooled::CopyAndAdd(matrix.Panel(panel, i), matrix.Panel(panel, i),
                           &sums[panel * kPanelLanes]);
      }
    });
    std::vector<float> column_weights(sums.size(), 1);
    pooled::WeighColumns(sums, pooling, column_weights);
    execution_.ParallelFor(matrix.panel_count(), [&](size_t panel, size_t /*worker*/) {
      pooled::TakeWeightedLogs(matrix.Panel(panel), row_weights,
                               &column_weights[panel * kPanelLanes]);
    });
    SCHURVEC_ASSIGN_OR_RETURN(const pooled::Basis basis,
                              pooled::FindBasis(matrix, pipeline_.embed, execution_));
    SCHURVEC_ASSIGN_OR_RETURN(matrix, Multiply(matrix, basis.vectors, execution_));
    pooling.usual_length = pooled::UsualLength(matrix, degrees, pooling, execution_);
    tables.frame.singular_values = basis.singular_values;
    tables.frame.basis = basis.Weighted(column_weights);
    base->basis =
        GatherRows(tables.frame.basis, pooling.shares.size(), basis.singular_values.size());

    const auto probes = std::span(anchors_).first(std::min(kProbeCount, anchors_.size()));
    for (const VertexId v : probes) tables.probes.push_back(index.graph().names().SenderOf(v));
    SCHURVEC_ASSIGN_OR_RETURN(
        tables.first_vectors,
        index.Vectors(std::vector<LookupQuery>(tables.probes.begin(), tables.probes.end()),
                      execution_));
    execution_.Report(Stage::kFactor, 1);
    return absl::OkStatus();
  }

  const std::shared_ptr<const Graph> graph_;
  const Execution& execution_;
  IndexTables tables_;
  const VectorLayout layout_;
  const Pipeline pipeline_;  // Of the plain vectors.
  const std::vector<VertexId> anchors_;
};

}  // namespace

absl::StatusOr<CandidateRule> ResolveCandidates(const VertexNames& names, const NameList* list,
                                                const std::string& prefix) {
  if (list == nullptr) {
    if (!prefix.empty())
      SCHURVEC_RETURN_IF_ERROR(FindVerticesByPrefix(ViewOf(names), prefix).status());
    return CandidateRule{prefix};
  }
  if (list->empty()) return InvalidVerticesError("the list of terminals is empty");
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<VertexId> vertices,
                            FindVertices(names, *list, "terminal"));
  CandidateRule rule;
  for (const VertexId v : vertices) rule.name_hashes.push_back(names.Hash(v));
  std::ranges::sort(rule.name_hashes);
  return rule;
}

std::vector<std::string> WarningsOfAge(double drift, size_t first_vertex_count,
                                       size_t vertex_count) {
  constexpr size_t kMostGrowth = 3;
  if (drift <= kDriftToWarnOf && vertex_count <= kMostGrowth * first_vertex_count) return {};
  return {absl::StrFormat(
      "since the index was built, its vectors have drifted by %.2f and its graph has gone from %s "
      "to "
      "%s vertices; a new frame is due, so build it again and retrain the models that use it",
      drift, FormatCount(first_vertex_count), FormatCount(vertex_count))};
}

absl::StatusOr<Pipeline> ResolveIndexOptions(RequestedOptions requested) {
  if (requested.method.value_or(Method::kPooled) != Method::kPooled) {
    return InvalidOptionError(
        absl::StrCat("an index is made by the pooled method, not by ", NameOf(*requested.method)));
  }
  requested.method = Method::kPooled;
  return ResolveOptions(requested);
}

absl::StatusOr<Index::Base> BuildIndex(std::shared_ptr<const Graph> graph, const Pipeline& pipeline,
                                       CandidateRule rule, const Execution& execution) {
  SCHURVEC_RETURN_IF_ERROR(VectorLayout::Check(*graph, pipeline));
  return Solver(std::move(graph), {pipeline, std::move(rule)}, execution).Afresh();
}

absl::StatusOr<Index::Base> RefreshIndex(const Index& index, std::shared_ptr<const Graph> graph,
                                         const Execution& execution) {
  return Solver(std::move(graph), index.tables().frame, execution).After(index);
}

IndexForecast ForecastIndex(const Graph& graph, const Pipeline& pipeline, const CandidateRule& rule,
                            size_t threads) {
  const TerminalSet anchors(DrawAnchors(graph, {pipeline, rule}));
  IndexForecast forecast{ForecastJob(graph, anchors, pipeline, threads)};
  const GraphSize coarse{static_cast<double>(forecast.coarse_vertices),
                         2 * static_cast<double>(forecast.coarse_edges)};
  const GraphSize original = SizeOf(graph.adjacency());
  const double coarse_bytes = 20 * original.vertices + 12 * (original.arcs + coarse.arcs);
  const JobShape job{original, coarse, anchors.size(), pipeline, threads};
  const double features =
      FeatureBytes(graph, coarse.vertices, VectorLayout(graph, pipeline).feature_width);
  forecast.peak_bytes =
      std::max(forecast.peak_bytes,
               coarse_bytes + SolvingBytes(job, static_cast<double>(forecast.context_size))) +
      features;
  double candidates = 0;
  const LiveNames names = ViewOf(graph.names());
  for (VertexId v = 0; v < graph.vertex_count(); ++v) candidates += rule.Covers(names, v) ? 1 : 0;
  forecast.index_bytes = IndexBytes(job, static_cast<double>(forecast.context_size)) + features;
  const auto candidate_bytes = static_cast<double>(pipeline.embed.dimension * sizeof(float) + 20);
  forecast.search_bytes = forecast.index_bytes + candidates * candidate_bytes;
  return forecast;
}

}  // namespace schurvec
