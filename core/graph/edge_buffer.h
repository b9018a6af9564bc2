#ifndef SCHURVEC_CORE_GRAPH_EDGE_BUFFER_H_
#define SCHURVEC_CORE_GRAPH_EDGE_BUFFER_H_

#include <cmath>
#include <cstdint>
#include <optional>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/graph/edge_batch.h"
#include "core/graph/name_list.h"

namespace schurvec {

// Collects edges for a sink, by integer ids wherever the names allow that. Once one edge has a
// weight, those without have weight 1.
class EdgeBuffer {
 public:
  // For amounts to add to weights.
  void AllowNegativeWeights() { is_signed_ = true; }

  // For the hot loop: the caller vouches for `weight`.
  void AddValidEdge(int64_t source, int64_t target, std::optional<double> weight) {
    if (weight) AddWeight(*weight, source_ids_.size(), id_weights_);
    source_ids_.push_back(source);
    target_ids_.push_back(target);
  }

  // These refuse invalid names and weights.
  absl::Status AddEdge(int64_t source, int64_t target, std::optional<double> weight);
  absl::Status AddEdge(absl::string_view source, absl::string_view target,
                       std::optional<double> weight);
  absl::Status AddVertex(absl::string_view name);

  void AddVertex(int64_t id) { vertex_ids_.push_back(id); }

  size_t edge_count() const { return source_ids_.size() + source_names_.size(); }

  // Whether there is enough for a batch.
  bool full() const;

  // Empties the buffer into `sink`, in batches that are small enough for one message.
  absl::Status SendTo(const EdgeSink& sink);

 private:
  static void AddWeight(double weight, size_t edges_before, Array<double>& weights) {
    if (weights.size() < edges_before) weights.resize(edges_before, 1.0);
    weights.push_back(weight);
  }

  bool Accepts(std::optional<double> weight) const {
    return !weight || IsValidWeight(is_signed_ ? std::abs(*weight) : *weight);
  }
  absl::Status SendIds(const EdgeSink& sink);
  absl::Status SendNames(const EdgeSink& sink);

  Array<int64_t> source_ids_;
  Array<int64_t> target_ids_;
  Array<double> id_weights_;
  Array<int64_t> vertex_ids_;
  NameList source_names_;
  NameList target_names_;
  Array<double> name_weights_;
  NameList vertex_names_;
  bool is_signed_ = false;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_EDGE_BUFFER_H_
