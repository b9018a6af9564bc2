// Exact nearest neighbours, by a quick bound that leaves few pairs to be scored.
//
// Each vector is scaled to the length L = 32767 and rounded to integers, which moves it by at most
// e = sqrt(d) / 2. A blocked product of 16-bit integers, twice as fast as one of floats, then gives
// for each query q and row r a number p with
//
//   cos(q, r) <= (p + 2 L e + e^2) / L^2,        q . r = cos(q, r) |q| |r|.
//
// A query keeps the best rows so far. Only a row whose bound reaches the worst of those is scored,
// by SimilarityOf(). So the result depends neither on the rounding nor on the order of the work.

#include "core/embed/queries/neighbor_search.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <mutex>
#include <numeric>

#include "core/base/status.h"
#include "core/dense/matrix.h"
#include "core/dense/tile.h"
#include "core/embed/methods/empty_rows.h"

namespace schurvec {
namespace {

constexpr double kRoundedLength = 32767;

// Up to kPanelLanes vectors, each scaled to kRoundedLength and rounded, as AddProduct() reads them.
class Directions {
 public:
  static size_t Bytes(size_t dimension) { return Words(dimension) * sizeof(LevelPair); }

  explicit Directions(size_t dimension) : dimension_(dimension), pairs_(Words(dimension), 0) {}

  // Returns the length of `vector`.
  double Put(size_t lane, std::span<const float> vector) {
    const double length = LengthOf(vector);
    for (size_t first = 0; first < dimension_; first += kPieceValues) {
      PutLevels(vector.subspan(first, std::min(kPieceValues, dimension_ - first)),
                length > 0 ? kRoundedLength / length : 0, lane, &pairs_[first / 2 * kPanelLanes]);
    }
    return length;
  }

  // Gives each of the first `lanes` a row of `bounds`, on its cosines with the lanes of `other`.
  void BoundCosines(size_t lanes, const Directions& other, float* bounds) const {
    constexpr double kFloatRounding = 1e-5;
    const double error = std::sqrt(static_cast<double>(dimension_)) / 2 / kRoundedLength;
    std::fill_n(bounds, lanes * kPanelLanes,
                static_cast<float>(2 * error + error * error + kFloatRounding));
    for (size_t first = 0; first < dimension_; first += kPieceValues) {
      const size_t piece = first / 2 * kPanelLanes;
      AddProduct(TileProduct<LevelPair, float>{
          &pairs_[piece], true, &other.pairs_[piece], bounds, lanes,
          DivideRoundingUp(std::min(kPieceValues, dimension_ - first), 2),
          static_cast<float>(1 / (kRoundedLength * kRoundedLength))});
    }
  }

 private:
  static constexpr size_t kPieceValues = 2 * kMostPairs;

  static size_t Words(size_t dimension) {
    return DivideRoundingUp(dimension, kPieceValues) * kMostPairs * kPanelLanes;
  }

  size_t dimension_;
  Array<LevelPair> pairs_;
};

// The nearest rows that one query has met. Thread-safe.
class Shortlist {
 public:
  // A row whose similarity before rounding is no higher than this cannot join.
  float bar() const { return bar_.load(std::memory_order_relaxed); }

  void Offer(const NearRow& near, size_t count) {
    const std::lock_guard lock(mutex_);
    heap_.reserve(count + 1);
    heap_.push_back(near);
    std::ranges::push_heap(heap_, IsNearer);
    if (heap_.size() > count) {
      std::ranges::pop_heap(heap_, IsNearer);
      heap_.pop_back();
    }
    if (heap_.size() == count) bar_ = std::nextafter(heap_.front().similarity, -INFINITY);
  }

  void Close() { bar_ = INFINITY; }

  std::vector<NearRow> InOrder() && {
    std::ranges::sort_heap(heap_, IsNearer);
    return std::move(heap_);
  }

 private:
  std::mutex mutex_;
  std::vector<NearRow> heap_;  // The farthest is at the front.
  std::atomic<float> bar_ = -INFINITY;
};

// What a thread needs to compare one panel of candidates with all the queries.
struct CandidatePanel {
  explicit CandidatePanel(size_t dimension) : directions(dimension) {}

  // Whether any of `bounds`, times its lane's weight, reaches `bar`. Has no branch, to vectorise.
  bool AnyReaches(const float* bounds, float bar) const {
    int any = 0;
    for (size_t lane = 0; lane < kPanelLanes; ++lane) {
      any |= -static_cast<int>(bounds[lane] * weights[lane] >= bar);
    }
    return any != 0;
  }

  Directions directions;
  // What turns a cosine into a similarity, less the query's part: `unit` times a lane's weight.
  // The weights are at most 1, so that no length overflows a float.
  double unit = 1;
  std::array<float, kPanelLanes> weights = {};
  Array<float> cosine_bounds = Array<float>(kPanelLanes * kPanelLanes);
};

// One call of NeighborSearch::Run().
class BatchSearch {
 public:
  BatchSearch(const NeighborSearch& search, std::span<const float> queries,
              const NeighborSearch::Exclusion& excluded)
      : search_(search),
        queries_(queries),
        excluded_(excluded),
        count_(std::min(search.count, search.candidates.size())),
        shortlists_(queries.size() / search.dimension) {
    for (size_t query = 0; query < shortlists_.size(); ++query) {
      if (query % kPanelLanes == 0) directions_.emplace_back(search.dimension);
      const double length = directions_.back().Put(query % kPanelLanes, VectorAt(queries, query));
      query_weights_.push_back(length > 0 ? WeightOf(length) : 1);
      if (length <= search.empty_length) shortlists_[query].Close();
    }
  }

  // Offers each query those of `rows`, at most kPanelLanes, that its bar does not rule out.
  void Compare(std::span<const uint32_t> rows, CandidatePanel& panel) {
    if (shortlists_.size() == 1) {  // Rounding the rows would cost more than scoring them all.
      for (const uint32_t row : rows) Offer(0, row);
      return;
    }
    Load(rows, panel);
    for (size_t first = 0; first < shortlists_.size(); first += kPanelLanes) {
      const size_t lanes = std::min(kPanelLanes, shortlists_.size() - first);
      float* bounds = panel.cosine_bounds.data();
      directions_[first / kPanelLanes].BoundCosines(lanes, panel.directions, bounds);
      for (size_t query = first; query < first + lanes; ++query, bounds += kPanelLanes) {
        const float bar = BarOf(query, panel);
        if (!panel.AnyReaches(bounds, bar)) continue;
        for (size_t lane = 0; lane < rows.size(); ++lane) {
          if (bounds[lane] * panel.weights[lane] >= bar) Offer(query, rows[lane]);
        }
      }
    }
  }

  std::vector<std::vector<NearRow>> Finish() && {
    std::vector<std::vector<NearRow>> nearest;
    nearest.reserve(shortlists_.size());
    for (Shortlist& shortlist : shortlists_) nearest.push_back(std::move(shortlist).InOrder());
    return nearest;
  }

 private:
  std::span<const float> VectorAt(std::span<const float> vectors, size_t i) const {
    return vectors.subspan(i * search_.dimension, search_.dimension);
  }

  double WeightOf(double length) const {
    return search_.similarity == Similarity::kCosine ? 1 : length;
  }

  void Load(std::span<const uint32_t> rows, CandidatePanel& panel) const {
    std::array<double, kPanelLanes> weights = {};
    for (size_t lane = 0; lane < rows.size(); ++lane) {
      weights[lane] = WeightOf(panel.directions.Put(lane, VectorAt(search_.rows, rows[lane])));
    }
    panel.unit = std::max(std::ranges::max(weights), 1e-100);
    std::ranges::transform(weights, panel.weights.begin(),
                           [&](double weight) { return static_cast<float>(weight / panel.unit); });
  }

  // The bar of `query` in the terms of CandidatePanel::AnyReaches(), whose products lie within ±2.
  float BarOf(size_t query, const CandidatePanel& panel) const {
    constexpr double kUnderflow = 1e-30;
    const double bar = shortlists_[query].bar() / (query_weights_[query] * panel.unit);
    return static_cast<float>(std::clamp(bar - kUnderflow, -2.0, 2.0));
  }

  void Offer(size_t query, size_t row) {
    const float similarity =
        SimilarityOf(VectorAt(queries_, query), VectorAt(search_.rows, row), search_.similarity);
    if (similarity < shortlists_[query].bar() || (excluded_ && excluded_(query, row))) return;
    shortlists_[query].Offer({row, similarity}, count_);
  }

  const NeighborSearch& search_;
  const std::span<const float> queries_;
  const NeighborSearch::Exclusion& excluded_;
  const size_t count_;
  std::vector<Shortlist> shortlists_;
  std::vector<Directions> directions_;  // Of the queries.
  std::vector<double> query_weights_;
};

size_t BytesForEachQuery(const NeighborSearch& search) {
  return Directions::Bytes(search.dimension) / kPanelLanes + 2 * sizeof(Shortlist) +
         (std::min(search.count, search.candidates.size()) + 1) * sizeof(NearRow);
}

}  // namespace

UsableRows UsableRows::Of(std::span<const float> vectors, size_t dimension,
                          const Execution& execution) {
  std::vector<double> lengths(vectors.size() / dimension);
  if (lengths.empty()) return {};
  execution.ParallelRanges(lengths.size(), 4096, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row) {
      lengths[row] = LengthOf(vectors.subspan(row * dimension, dimension));
    }
  });
  const double squares = std::inner_product(lengths.begin(), lengths.end(), lengths.begin(), 0.0);
  UsableRows usable;
  usable.empty_length = kEmptyRowShare * std::sqrt(squares / static_cast<double>(lengths.size()));
  usable.rows.reserve(lengths.size());
  for (uint32_t row = 0; row < lengths.size(); ++row) {
    if (lengths[row] > usable.empty_length) usable.rows.push_back(row);
  }
  return usable;
}

absl::StatusOr<std::vector<std::vector<NearRow>>> NeighborSearch::Run(
    std::span<const float> queries, const Exclusion& excluded, const Execution& execution) const {
  BatchSearch batch(*this, queries, excluded);
  std::vector<CandidatePanel> panels(execution.threads(), CandidatePanel(dimension));
  const auto compare_panel = [&](size_t task, size_t worker) {
    const auto rest = candidates.subspan(task * kPanelLanes);
    batch.Compare(rest.first(std::min(kPanelLanes, rest.size())), panels[worker]);
    return absl::OkStatus();
  };
  SCHURVEC_RETURN_IF_ERROR(
      execution.TryParallelFor(DivideRoundingUp(candidates.size(), kPanelLanes), compare_panel));
  return std::move(batch).Finish();
}

size_t NeighborSearch::BatchSize() const {
  constexpr size_t kBatchBytes = size_t{4} << 20;
  return std::clamp<size_t>(kBatchBytes / BytesForEachQuery(*this) / kPanelLanes, 1, 64) *
         kPanelLanes;
}

size_t NeighborSearch::PeakBytes(size_t queries, size_t threads) const {
  const size_t panel = Directions::Bytes(dimension) + kPanelLanes * kPanelLanes * sizeof(float);
  return queries * BytesForEachQuery(*this) + (threads + 2) * panel;
}

}  // namespace schurvec
