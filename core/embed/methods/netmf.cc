// NetMF (Qiu et al., WSDM 2018), the matrix that DeepWalk factors implicitly:
//
//     max(0, ln(volume / W * sum over r = 1..W of (D^-1 A)^r D^-1))
//
// A short window is summed exactly, a panel of columns at a time. A long one is summed over the top
// eigenpairs of D^-1/2 A D^-1/2. LINE is the window of 1, whose entries lie only at the edges.

#include "core/embed/methods/netmf.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/status.h"
#include "core/dense/eigenpairs.h"
#include "core/embed/methods/plain_method.h"
#include "core/solve/walk_solver.h"

namespace schurvec {
namespace {

constexpr uint32_t kLeastSpectralWindow = 10;
constexpr size_t kEigenpairs = 256;
constexpr size_t kColumnsPerSolve = 16 * kPanelLanes;

// Lanczos iteration is exact, and up to this size about as quick as the block method.
constexpr size_t kMostForLanczos = 1500;

// A graph without slack has the same walks as one whose slack is zero.
absl::StatusOr<UpperPanels> SumExactly(const PlainGraph& graph, uint32_t window,
                                       const Execution& execution) {
  SlackGraph slackless{Array<VertexId>(graph.size()), graph.adjacency,
                       Array<double>(graph.size(), 0)};
  std::iota(slackless.origins.begin(), slackless.origins.end(), 0);
  const WalkSolver::Options options{.scale = graph.volume / window, .window = window};
  SCHURVEC_ASSIGN_OR_RETURN(const LinearSystem system,
                            WalkSolver::SystemFor(slackless, options, execution));
  const WalkSolver solver(slackless, options, system);

  UpperPanels matrix(graph.size());
  for (size_t first = 0; first < graph.size(); first += kColumnsPerSolve) {
    const size_t end = std::min(graph.size(), first + kColumnsPerSolve);
    std::vector<WalkStart> starts;
    for (auto v = static_cast<VertexId>(first); v < end; ++v)
      starts.push_back({{v, 1, graph.degrees[v]}});
    SCHURVEC_ASSIGN_OR_RETURN(
        const LogColumns columns,
        solver.Solve(starts, std::span(slackless.origins).first(end), 0, std::nullopt, execution));
    execution.ParallelFor(columns.values.panel_count(), [&](size_t i, size_t /*worker*/) {
      const size_t panel = first / kPanelLanes + i;
      std::copy_n(columns.values.Panel(i), matrix.RowsOf(panel) * kPanelLanes, matrix.Panel(panel));
    });
    execution.Report(Stage::kSolve, static_cast<double>(end) / static_cast<double>(graph.size()));
  }
  return matrix;
}

// Of I + D^-1/2 A D^-1/2, which has no negative eigenvalue.
absl::StatusOr<Eigenpairs> TopEigenpairs(const PlainGraph& graph, const Execution& execution) {
  SparseMatrix lazy;
  lazy.entries.reserve(graph.adjacency.arc_count() + graph.size());
  for (VertexId u = 0; u < graph.size(); ++u) {
    lazy.entries.push_back({u, 1});
    graph.adjacency.ForEachNeighbor(u, [&](VertexId v, double weight) {
      const double scale = std::sqrt(graph.degrees[u]) * std::sqrt(graph.degrees[v]);
      lazy.entries.push_back({v, static_cast<float>(weight / scale)});
    });
    lazy.EndRow();
  }
  const size_t size = graph.size();
  if (size > kMostForLanczos) {
    const auto multiply = [&](const Matrix<float>& x) { return lazy.Times(x, execution); };
    return BlockEigenpairs(multiply, size, kEigenpairs, 5e-4, execution);
  }
  if (size > 3 * kEigenpairs) {
    const auto multiply = [&](const double* x, double* y) {
      for (size_t u = 0; u < size; ++u) {
        y[u] = 0;
        for (const auto [v, value] : lazy.Row(u)) y[u] += value * x[v];
      }
    };
    return LanczosEigenpairs(multiply, size, kEigenpairs, execution);
  }
  auto dense = Matrix<double>::Zero(size, size);
  for (size_t u = 0; u < size; ++u) {
    for (const auto [v, value] : lazy.Row(u)) dense(u, v) = value;
  }
  return DenseEigenpairs(dense, std::min(size, kEigenpairs), execution);
}

double MeanPower(double value, uint32_t window) {
  double sum = 0;
  for (uint32_t r = 0; r < window; ++r) sum = (sum + 1) * value;
  return sum / window;
}

absl::StatusOr<UpperPanels> SumOverEigenpairs(const PlainGraph& graph, uint32_t window,
                                              const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(const Eigenpairs pairs, TopEigenpairs(graph, execution));
  execution.Report(Stage::kSolve, 0.7);
  std::vector<double> roots;
  roots.reserve(pairs.values.size());
  for (const double value : pairs.values) {
    roots.push_back(std::sqrt(std::max(0.0, MeanPower(std::min(value - 1, 1.0), window))));
  }
  std::vector<double> scales;
  for (const double degree : graph.degrees) {
    scales.push_back(degree > 0 ? std::min(std::sqrt(graph.volume / degree), 1e17) : 0);
  }
  // The sum is half' * half.
  const auto half = Matrix<float>::Of(roots.size(), graph.size(), [&](size_t i, size_t v) {
    return roots[i] * pairs.vectors(v, i) * scales[v];
  });

  UpperPanels matrix(graph.size());
  SCHURVEC_RETURN_IF_ERROR(
      execution.TryParallelFor(half.panel_count(), [&](size_t j, size_t /*worker*/) {
        for (size_t i = 0; i <= j; ++i) {
          float* const tile = matrix.Panel(j) + i * kPanelLanes * kPanelLanes;
          std::fill_n(tile, half.LanesOf(i) * kPanelLanes, 0.0F);
          AddProduct(TileProduct<float>{half.Panel(i), true, half.Panel(j), tile, half.LanesOf(i),
                                        half.rows()});
          TakeTruncatedLogs(tile, half.LanesOf(i));
        }
        return absl::OkStatus();
      }));
  return matrix;
}

absl::StatusOr<Embedding> EmbedNetMf(const EmbedInput& input, const Execution& execution,
                                     LinearSystem* /*keep*/) {
  const uint32_t window = input.pipeline.embed.window;
  if (window == 1) {
    return EmbedMatrixOf(input, execution, [](const PlainGraph& graph) {
      return absl::StatusOr<SparseMatrix>(LineMatrix(graph));
    });
  }
  return EmbedMatrixOf(input, execution, [&](const PlainGraph& graph) {
    return NetMfMatrix(graph, window, execution);
  });
}

double NetMfJobBytes(const JobShape& job) {
  const uint32_t window = job.pipeline.embed.window;
  return PlainMethodBytes(job) + (window > 1 ? NetMfBytes(PlainSize(job), window, job.threads) : 0);
}

const char* AdviceToFitNetMf(const EmbedOptions& /*options*/) {
  return "use the netmfsc method, or coarsen with a higher max degree";
}

}  // namespace

constinit const MethodSpec kNetMfMethod = {
    .name = "netmf",
    .alias = "deepwalk",
    .max_degree = kPaperMaxDegree,
    .window = kPaperWindow,
    .windows = Windows::kFinite,
    .embed = EmbedNetMf,
    .peak_bytes = NetMfJobBytes,
    .advice_to_fit = AdviceToFitNetMf,
};

constinit const MethodSpec kLineMethod = {
    .name = "line",
    .max_degree = kPaperMaxDegree,
    .window = 1,
    .windows = Windows::kOnlyTheDefault,
    .embed = EmbedNetMf,
    .peak_bytes = NetMfJobBytes,
    .advice_to_fit = AdviceToFitNetMf,
};

absl::StatusOr<UpperPanels> NetMfMatrix(const PlainGraph& graph, uint32_t window,
                                        const Execution& execution) {
  return window < kLeastSpectralWindow ? SumExactly(graph, window, execution)
                                       : SumOverEigenpairs(graph, window, execution);
}

SparseMatrix LineMatrix(const PlainGraph& graph) {
  SparseMatrix matrix;
  matrix.entries.reserve(graph.adjacency.arc_count());
  for (VertexId u = 0; u < graph.size(); ++u) {
    graph.adjacency.ForEachNeighbor(u, [&](VertexId v, double weight) {
      const double ratio = weight / graph.degrees[u] * graph.volume / graph.degrees[v];
      if (ratio > 1)
        matrix.entries.push_back({v, static_cast<float>(std::log(std::min(ratio, 1e300)))});
    });
    matrix.EndRow();
  }
  return matrix;
}

double NetMfBytes(GraphSize graph, uint32_t window, size_t threads) {
  const double size = graph.vertices;
  const double matrix = UpperPanels::Bytes(size);
  if (window >= kLeastSpectralWindow) {
    return std::max(BlockEigenpairsBytes(size, kEigenpairs),
                    matrix + 2 * Matrix<float>::Bytes(size, kEigenpairs));
  }
  const double columns = std::min<double>(size, kColumnsPerSolve);
  return matrix + Matrix<float>::Bytes(size, columns) + 60 * size + 20 * graph.arcs +
         WalkSolver::ScratchBytes({size, size, columns, true}, threads);
}

}  // namespace schurvec
