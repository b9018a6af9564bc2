// A tag counts ln(1 + value) sqrt(ln(1 + rows / rows that have it)), and a number its standard
// score. A vertex's tags are then scaled together, so that a tag weighs about as much as a number.
// With X these rows and V its leading right singular vectors, F is X V, centred, with rows of
// length 1.

#include "core/embed/attributes/feature_frame.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <ranges>

#include "core/base/length.h"
#include "core/base/prefetch.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/dense/eigenpairs.h"
#include "core/embed/methods/rows.h"
#include "core/graph/live_names.h"

namespace schurvec {
namespace {

constexpr size_t kMostColumns = 1 << 15;
constexpr double kMostDeviations = 4;

uint64_t KeyOf(Features::Kind kind, uint64_t name_hash) { return Random(kind, name_hash).Next(); }

uint32_t PlaceIn(const FeatureFrame& frame, uint64_t key) {
  const auto found = std::ranges::lower_bound(frame.keys, key);
  const bool known = found != frame.keys.end() && *found == key;
  return known ? static_cast<uint32_t>(found - frame.keys.begin()) : kNoVertex;
}

// The share of the rows that the basis is found from.
double SampledShare(const Features& features) {
  constexpr double kEntries = 400'000;
  constexpr double kLeastRows = 4096;
  return std::min(1.0, std::max(kEntries / static_cast<double>(features.entry_count() + 1),
                                kLeastRows / static_cast<double>(features.vertices.size() + 1)));
}

// All but the basis, for the columns that most vertices have.
FeatureFrame ScaleColumns(const Features& features) {
  struct Column {
    uint64_t key;
    double count = 0;
    long double center = 0;
    long double squares = 0;
    double scale = 0;
  };
  std::vector<Column> columns;
  const auto rows = static_cast<double>(features.vertices.size());
  for (const auto kind : Features::kKinds) {
    const auto& [names, entries] = features.tables[kind];
    const size_t first = columns.size();
    for (VertexId c = 0; c < names.size(); ++c) columns.push_back({KeyOf(kind, names.Hash(c))});
    for (size_t i = 0; i < entries.arc_count(); ++i) {
      Column& column = columns[first + entries.targets[i]];
      ++column.count;
      if (kind == Features::kTags) continue;
      const long double gap = entries.Weight(i) - column.center;  // Welford's update.
      column.center += gap / column.count;
      column.squares += gap * (entries.Weight(i) - column.center);
    }
    for (Column& column : std::span(columns).subspan(first)) {
      const auto deviation = static_cast<double>(std::sqrt(column.squares / column.count));
      column.scale = kind == Features::kTags    ? std::sqrt(std::log1p(rows / column.count))
                     : std::isnormal(deviation) ? 1 / deviation
                                                : 0;
    }
  }
  std::erase_if(columns, [](const Column& column) { return column.scale == 0; });
  std::ranges::sort(columns, {}, [](const Column& c) { return std::pair(-c.count, c.key); });
  columns.resize(std::min(columns.size(), kMostColumns));
  std::ranges::sort(columns, {}, &Column::key);

  FeatureFrame frame;
  for (const Column& column : columns) {
    frame.keys.push_back(column.key);
    frame.centers.push_back(static_cast<double>(column.center));
    frame.scales.push_back(column.scale);
  }
  const auto tags = static_cast<double>(features.tables[Features::kTags].rows.arc_count());
  frame.scales.push_back(std::sqrt(tags / std::max(rows, 1.0)));
  return frame;
}

// Of X' X.
absl::StatusOr<Eigenpairs> LeadingPairs(std::span<const FeatureReducer::Row> x, size_t columns,
                                        size_t count, const Execution& execution) {
  if (columns == 0) return Eigenpairs();
  const auto multiply = [&](const Matrix<float>& block) -> absl::StatusOr<Matrix<float>> {
    Matrix<float> product = Matrix<float>::Zero(columns, block.columns());
    SCHURVEC_RETURN_IF_ERROR(execution.TryParallelFor(block.panel_count(), [&](size_t p, size_t) {
      for (const FeatureReducer::Row& row : x) {
        alignas(64) std::array<float, kPanelLanes> sum = {};
        for (const auto [c, value] : row) AddScaledRows(value, block.Panel(p, c), 1, sum.data());
        for (const auto [c, value] : row) AddScaledRows(value, sum.data(), 1, product.Panel(p, c));
      }
      return absl::OkStatus();
    }));
    return product;
  };
  if (columns > BlockSize(count)) return BlockEigenpairs(multiply, columns, count, 0.2, execution);
  SCHURVEC_ASSIGN_OR_RETURN(const Matrix<float> gram, multiply(Matrix<float>::Identity(columns)));
  return DenseEigenpairs(Matrix<double>::Of(columns, columns, std::cref(gram)),
                         std::min(columns, count), execution);
}

}  // namespace

absl::StatusOr<FeatureFrame> FeatureFrame::Fit(const Graph& graph, size_t width, uint64_t seed,
                                               const Execution& execution) {
  const Features& features = *graph.features();
  FeatureReducer reducer(ScaleColumns(features), graph);
  std::vector<FeatureReducer::Row> sample;
  const double share = SampledShare(features);
  for (VertexId v = 0; v < features.vertices.size(); ++v) {
    if (Random(seed, features.vertices.Hash(v)).Uniform() < share)
      reducer.ScaleFeatureRow(v, sample.emplace_back());
  }
  std::erase_if(sample, [](const FeatureReducer::Row& row) { return row.empty(); });

  FeatureFrame frame = std::move(reducer.frame_);
  const size_t columns = frame.keys.size();
  const size_t stride = StrideOf(width);
  SCHURVEC_ASSIGN_OR_RETURN(const Eigenpairs pairs,
                            LeadingPairs(sample, columns, width, execution));
  const auto rank = static_cast<size_t>(std::ranges::count_if(
      pairs.values, [&](double value) { return value > 1e-5 * pairs.values.front(); }));
  frame.basis.assign((columns + 1) * stride, 0);
  for (size_t c = 0; c < columns; ++c) {
    for (size_t j = 0; j < rank; ++j) frame.basis[c * stride + j] = pairs.vectors(c, j);
  }

  float* const offset = &frame.basis[columns * stride];
  const auto rows = static_cast<float>(std::max<size_t>(sample.size(), 1));
  for (const auto [c, value] : sample | std::views::join)
    AddScaledRows(-value / rows, &frame.basis[c * stride], stride / kPanelLanes, offset);
  // Scaling a row to length 1 would leave only the sign of a lone column. Beside a constant, its
  // size shows.
  if (rank < width) {
    const double squares = std::reduce(pairs.values.begin(), pairs.values.end()) / rows;
    const double variance = squares - SquaredLength({offset, stride});
    offset[rank] = static_cast<float>(variance > 1e-3 * squares ? std::sqrt(variance) : 1);
  }
  return frame;
}

double FeatureFrame::FittingBytes(const Features& features, size_t width) {
  const auto columns = static_cast<double>(std::min(features.column_count(), kMostColumns));
  const auto sampled =
      static_cast<double>(24 * features.entry_count() + 96 * features.vertices.size());
  return SampledShare(features) * sampled + 200 * static_cast<double>(features.column_count()) +
         BlockEigenpairsBytes(columns, width) +
         3 * Matrix<float>::Bytes(columns + 1, static_cast<double>(width));
}

bool FeatureFrame::IsWhole(size_t width) const {
  if (basis.empty()) return true;
  return width > 0 && centers.size() == keys.size() && scales.size() == keys.size() + 1 &&
         basis.size() == scales.size() * StrideOf(width);
}

FeatureReducer::FeatureReducer(FeatureFrame frame, const Graph& graph)
    : frame_(std::move(frame)),
      graph_(&graph),
      vertex_count_(
          static_cast<VertexId>(graph.vertex_count() / (IsDirected(graph.names()) ? 2 : 1))) {
  for (const auto kind : Features::kKinds) {
    const VertexNames& columns = graph.features()->tables[kind].columns;
    for (VertexId c = 0; c < columns.size(); ++c)
      places_[kind].push_back(PlaceIn(frame_, KeyOf(kind, columns.Hash(c))));
  }
}

void FeatureReducer::ScaleEntries(Row& row, const auto& for_each_entry) const {
  const size_t first = row.size();
  double squares = 0;
  for_each_entry(Features::kTags, [&](uint32_t place, double value) {
    if (place == kNoVertex || value == 0) return;
    value = (value == 1 ? std::numbers::ln2 : std::log1p(value)) * frame_.scales[place];
    squares += value * value;
    row.push_back({place, static_cast<float>(value)});
  });
  const double scale = frame_.scales.back() / std::sqrt(std::max(squares, 1e-60));
  for (SparseEntry& entry : std::span(row).subspan(first))
    entry.value = static_cast<float>(entry.value * scale);
  for_each_entry(Features::kNumbers, [&](uint32_t place, double value) {
    if (place == kNoVertex) return;
    const double score = (value - frame_.centers[place]) * frame_.scales[place];
    row.push_back(
        {place, static_cast<float>(std::clamp(score, -kMostDeviations, kMostDeviations))});
  });
}

void FeatureReducer::ScaleFeatureRow(VertexId index, Row& row) const {
  ScaleEntries(row, [&](Features::Kind kind, const auto& take) {
    graph_->features()->tables[kind].rows.ForEachNeighbor(
        index, [&](VertexId column, double value) { take(places_[kind][column], value); });
  });
}

std::optional<VertexId> FeatureReducer::FeatureRowOf(VertexId v) const {
  if (v >= graph_->vertex_count()) return std::nullopt;
  if (v >= vertex_count_) v -= vertex_count_;
  const VertexNames& all = graph_->names();
  const VertexNames& with_rows = graph_->features()->vertices;
  const size_t integers = all.integers().size();
  if (with_rows.size() == vertex_count_) return v;
  return v < integers ? with_rows.Find(all.integers()[v])
                      : with_rows.Find(all.texts()[v - integers]);
}

void FeatureReducer::Project(size_t count, const auto& append, float* rows) const {
  Row entries;
  std::vector<uint64_t> offsets = {0};
  for (size_t i = 0; i < count; ++i) {
    append(i, entries);
    if (entries.size() > offsets.back())
      entries.push_back({static_cast<uint32_t>(frame_.keys.size()), 1});
    offsets.push_back(entries.size());
  }
  const size_t stride = frame_.stride();
  SumWideRows(offsets, entries, frame_.basis.data(), stride, rows);
  for (size_t i = 0; i < count; ++i) SetLength({rows + i * stride, stride}, 1);
}

void FeatureReducer::Reduce(std::span<const VertexId> vertices, float* rows) const {
  std::vector<std::optional<VertexId>> indexes;
  const Adjacency& tags = graph_->features()->tables[Features::kTags].rows;
  for (const VertexId v : vertices) {
    if (const auto index = indexes.emplace_back(FeatureRowOf(v))) FetchSoon(&tags.offsets[*index]);
  }
  const auto append = [&](size_t i, Row& row) {
    if (const auto soon = indexes[std::min(i + 4, indexes.size() - 1)]) {
      FetchSoon(tags.targets.data() + tags.offsets[*soon]);
      FetchSoon(tags.targets.data() + tags.offsets[*soon + 1]);
    }
    if (const auto index = indexes[i]) ScaleFeatureRow(*index, row);
  };
  Project(vertices.size(), append, rows);
}

void FeatureReducer::Reduce(const NewFeatures& features, float* row) const {
  const auto append = [&](size_t /*i*/, Row& entries) {
    ScaleEntries(entries, [&](Features::Kind kind, const auto& take) {
      for (const auto& [name, value] : features[kind])
        take(PlaceIn(frame_, KeyOf(kind, HashOfName(name))), value);
    });
  };
  Project(1, append, row);
}

void SumWideRows(std::span<const uint64_t> offsets, std::span<const SparseEntry> entries,
                 const float* x, size_t stride, float* y) {
  const size_t rows = offsets.size() - 1;
  if (stride == kPanelLanes) return SumSparseRows(offsets.data(), rows, entries, x, y);
  std::fill_n(y, rows * stride, 0);
  for (size_t row = 0; row < rows; ++row) {
    for (const auto [c, value] : entries.subspan(offsets[row], offsets[row + 1] - offsets[row]))
      AddScaledRows(value, x + c * stride, stride / kPanelLanes, y + row * stride);
  }
}

}  // namespace schurvec
