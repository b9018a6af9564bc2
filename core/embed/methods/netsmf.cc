// NetSMF (Qiu et al., WWW 2019) estimates the NetMF matrix from N sampled paths, whose ends Q
// counts:
//
//     max(0, ln(volume^2 / 2N * D^-1 (Q + Q') D^-1))
//
// The paper draws an edge and walks out from both of its ends. A walk on an undirected graph is
// reversible, so that is the same as drawing one end by degree and walking the whole length. All
// the paths of one row of Q can then be counted together, with no hashing and no sorting.

#include "core/embed/methods/netsmf.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/random.h"
#include "core/base/status.h"
#include "core/embed/methods/plain_method.h"
#include "core/graph/step_sampler.h"

namespace schurvec {
namespace {

constexpr size_t kBandVertices = 64;

// Adds up one sparse row at a time.
class RowSum {
 public:
  explicit RowSum(size_t size) : sums_(size, 0) {}

  void Add(VertexId column, double amount) {
    if (sums_[column] == 0) columns_.push_back(column);
    sums_[column] += amount;
  }

  // Appends the entries that `value_of(column, sum)` makes positive, and starts a new row.
  template <typename ValueOf>
  void MoveTo(SparseMatrix& matrix, ValueOf value_of) {
    for (const VertexId column : columns_) {
      const auto value = static_cast<float>(value_of(column, std::exchange(sums_[column], 0)));
      if (value > 0) matrix.entries.push_back({column, value});
    }
    columns_.clear();
    matrix.EndRow();
  }

 private:
  Array<double> sums_;
  std::vector<VertexId> columns_;
};

// The matrix whose rows `append_row(row, scratch, band)` makes, on all threads.
template <typename AppendRow>
absl::StatusOr<SparseMatrix> BuildRows(size_t size, size_t most_entries, AppendRow append_row,
                                       const Execution& execution) {
  SparseMatrix matrix;
  matrix.entries.reserve(most_entries);
  std::vector<RowSum> scratch(execution.threads(), RowSum(size));
  std::vector<SparseMatrix> bands(16 * execution.threads());
  for (size_t first = 0; first < size; first += bands.size() * kBandVertices) {
    const size_t count = std::min(bands.size(), DivideRoundingUp(size - first, kBandVertices));
    SCHURVEC_RETURN_IF_ERROR(execution.TryParallelFor(count, [&](size_t i, size_t worker) {
      bands[i].offsets.resize(1);
      bands[i].entries.clear();
      const size_t begin = first + i * kBandVertices;
      for (size_t row = begin; row < std::min(size, begin + kBandVertices); ++row) {
        absl::Status status = append_row(static_cast<VertexId>(row), scratch[worker], bands[i]);
        if (!status.ok()) return status;
      }
      return absl::OkStatus();
    }));
    for (const SparseMatrix& band : std::span(bands).first(count)) {
      const size_t start = matrix.entries.size();
      matrix.entries.resize(start + band.entries.size());
      std::ranges::copy(band.entries, matrix.entries.data() + start);
      for (const uint64_t end : std::span(band.offsets).subspan(1))
        matrix.offsets.push_back(start + end);
    }
  }
  return matrix;
}

// Counts where `paths` walks from `start` end. Their lengths take turns from 1 to `window`. Many
// walk side by side, so that their cache misses overlap.
absl::Status CountEnds(const StepSampler& sampler, VertexId start, uint64_t paths, uint32_t window,
                       Random& random, RowSum& ends, const Execution& execution) {
  constexpr uint64_t kWalkers = 256;
  std::array<VertexId, kWalkers> walkers;
  const uint64_t first_turn = random.Below(window);
  for (uint32_t length = 1; length <= window; ++length) {
    for (uint64_t left = (paths + (first_turn + length) % window) / window; left > 0;) {
      SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
      const std::span group(walkers.data(), std::min(left, kWalkers));
      left -= group.size();
      std::ranges::fill(group, start);
      for (uint32_t step = 0; step < length; ++step) sampler.Advance(group, random);
      for (const VertexId end : group) ends.Add(end, 1);
    }
  }
  return absl::OkStatus();
}

SparseMatrix Transposed(const SparseMatrix& matrix, const Execution& execution) {
  SparseMatrix result{Array<uint64_t>(matrix.size() + 1, 0),
                      Array<SparseEntry>(matrix.entries.size())};
  for (const SparseEntry& entry : matrix.entries) ++result.offsets[entry.column];
  std::inclusive_scan(result.offsets.begin(), result.offsets.end(), result.offsets.begin());
  for (uint32_t row = 0; row < matrix.size() && execution.CheckNotCancelled().ok(); ++row) {
    for (const auto [column, value] : matrix.Row(row)) {
      result.entries[--result.offsets[column]] = {row, value};
    }
  }
  return result;
}

double PathCount(double arcs, const EmbedOptions& options) {
  return arcs / 2 * options.rounds * options.window;
}

double MostPairs(GraphSize graph, const EmbedOptions& options) {
  return std::min(PathCount(graph.arcs, options) + graph.vertices, graph.vertices * graph.vertices);
}

absl::StatusOr<Embedding> EmbedNetSmf(const EmbedInput& input, const Execution& execution,
                                      LinearSystem* /*keep*/) {
  return EmbedMatrixOf(input, execution, [&](const PlainGraph& graph) {
    return NetSmfMatrix(graph, input.pipeline.embed, execution);
  });
}

double NetSmfJobBytes(const JobShape& job) {
  return PlainMethodBytes(job) + NetSmfBytes(PlainSize(job), job.pipeline.embed, job.threads);
}

}  // namespace

constinit const MethodSpec kNetSmfMethod = {
    .name = "netsmf",
    .max_degree = kPaperMaxDegree,
    .window = kPaperWindow,
    .windows = Windows::kFinite,
    .own_options = {"rounds"},
    .uses_seed = [](const EmbedOptions&) { return true; },
    .embed = EmbedNetSmf,
    .peak_bytes = NetSmfJobBytes,
    .advice_to_fit = [](const EmbedOptions&) { return "use fewer rounds, or the netmfsc method"; },
};

absl::StatusOr<SparseMatrix> NetSmfMatrix(const PlainGraph& graph, const EmbedOptions& options,
                                          const Execution& execution) {
  const GraphSize size = SizeOf(graph.adjacency);
  const double paths = PathCount(size.arcs, options);
  const StepSampler sampler(graph.adjacency);
  std::atomic<size_t> rows_done = 0;
  const auto sample_row = [&](VertexId u, RowSum& ends, SparseMatrix& band) -> absl::Status {
    // A vertex gets its exact share of the paths, rounded at random.
    Random random(options.seed, u);
    const double share = graph.degrees[u] > 0 ? graph.degrees[u] / graph.volume * paths : 0;
    SCHURVEC_RETURN_IF_ERROR(CountEnds(sampler, u, static_cast<uint64_t>(share + random.Uniform()),
                                       options.window, random, ends, execution));
    ends.MoveTo(band, [](VertexId /*v*/, double count) { return count; });
    if (const size_t done = ++rows_done; done % 64 == 0) {
      execution.Report(Stage::kSolve, 0.8 * static_cast<double>(done) / size.vertices);
    }
    return absl::OkStatus();
  };
  SCHURVEC_ASSIGN_OR_RETURN(const SparseMatrix counts,
                            BuildRows(graph.size(), static_cast<size_t>(MostPairs(size, options)),
                                      sample_row, execution));
  const SparseMatrix reversed = Transposed(counts, execution);

  const auto log_row = [&](VertexId u, RowSum& sum, SparseMatrix& band) {
    for (const auto [v, count] : counts.Row(u)) sum.Add(v, count);
    for (const auto [v, count] : reversed.Row(u)) sum.Add(v, count);
    const double scale = graph.volume / graph.degrees[u] / (2 * paths);
    sum.MoveTo(band, [&](VertexId v, double count) {
      const double ratio = count * scale * (graph.volume / graph.degrees[v]);
      return ratio > 1 ? std::log(std::min(ratio, 1e300)) : 0;
    });
    return absl::OkStatus();
  };
  return BuildRows(graph.size(), 2 * counts.entries.size(), log_row, execution);
}

double NetSmfBytes(GraphSize graph, const EmbedOptions& options, size_t threads) {
  // Q, its transpose and the result, which has each pair twice at worst.
  const double pairs = MostPairs(graph, options);
  const double entries = 2 * pairs + std::min(2 * pairs, graph.vertices * graph.vertices);
  return sizeof(SparseEntry) * entries + 12 * graph.arcs +
         (24 + 12 * static_cast<double>(threads)) * graph.vertices;
}

}  // namespace schurvec
