#ifndef SCHURVEC_CORE_EMBED_ATTRIBUTES_FEATURE_FRAME_H_
#define SCHURVEC_CORE_EMBED_ATTRIBUTES_FEATURE_FRAME_H_

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/dense/matrix.h"
#include "core/dense/tile.h"
#include "core/graph/features.h"
#include "core/graph/graph.h"

namespace schurvec {

// What takes the features of any vertex to its row of F, a few numbers of length 1. It is part of
// a frame, and empty without features.
struct FeatureFrame {
  // Scales the columns, and finds the leading singular vectors of a sample of the rows.
  static absl::StatusOr<FeatureFrame> Fit(const Graph& graph, size_t width, uint64_t seed,
                                          const Execution& execution);
  static double FittingBytes(const Features& features, size_t width);

  // The floats that a row of `width` takes: whole panels.
  static size_t StrideOf(size_t width) {
    return DivideRoundingUp(width, kPanelLanes) * kPanelLanes;
  }
  size_t stride() const { return basis.size() / (keys.size() + 1); }
  size_t bytes() const { return ResidentBytesOf(keys, centers, scales, basis); }
  // Whether parts that came from a file fit together.
  bool IsWhole(size_t width) const;

  Array<uint64_t> keys;  // Of the columns that count: hashes of their kind and name, ascending.
  Array<double> centers;
  Array<double> scales;  // With one more: the length of a vertex's tags.
  Array<float> basis;    // A row for each column, and one that every vertex with features gets.
};

// SumSparseRows(), for rows of any number of panels.
void SumWideRows(std::span<const uint64_t> offsets, std::span<const SparseEntry> entries,
                 const float* x, size_t stride, float* y);

// A frame, applied to the features of one graph. Thread-safe.
class FeatureReducer {
 public:
  using Row = std::vector<SparseEntry>;  // Scaled values, by the frame's columns.

  // `graph` must outlive this.
  FeatureReducer(FeatureFrame frame, const Graph& graph);

  const FeatureFrame& frame() const { return frame_; }
  size_t bytes() const { return frame_.bytes() + ResidentBytesOf(places_[0], places_[1]); }

  // Writes a row of F, of the frame's stride, for each vertex or copy. It is zero for one without
  // features, such as any that came after `graph`.
  void Reduce(std::span<const VertexId> vertices, float* rows) const;
  void Reduce(const NewFeatures& features, float* row) const;

 private:
  friend struct FeatureFrame;

  std::optional<VertexId> FeatureRowOf(VertexId v) const;
  // These two append to `row`.
  void ScaleFeatureRow(VertexId index, Row& row) const;
  void ScaleEntries(Row& row, const auto& for_each_entry) const;
  // `append(i, row)` gives the scaled entries of each.
  void Project(size_t count, const auto& append, float* rows) const;

  FeatureFrame frame_;
  const Graph* graph_;
  VertexId vertex_count_;
  std::array<Array<uint32_t>, 2> places_;  // Of the graph's columns in the frame, or kNoVertex.
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_ATTRIBUTES_FEATURE_FRAME_H_
