#ifndef SCHURVEC_CORE_IO_FORMATS_HELD_GRAPH_H_
#define SCHURVEC_CORE_IO_FORMATS_HELD_GRAPH_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "core/io/bytes/input.h"
#include "core/io/formats/graph_output.h"

namespace schurvec {

// For formats whose nodes have ids and labels, and whose edges have attributes. The names and the
// weights then depend on the whole file, so the edges wait here until its end.
class HeldGraph {
 public:
  explicit HeldGraph(const Origin& origin) : origin_(origin) {}

  // The node with this id, which an edge may mention before it is declared.
  absl::StatusOr<size_t> Node(absl::string_view id, uint64_t line);
  const std::vector<std::string>& ids() const { return ids_; }

  // Returns false if it was declared before. `label` may be empty.
  bool Declare(size_t node, absl::string_view label);

  // Of the edge that is added next. A value that is no number only matters if it is the weight.
  absl::Status SetAttribute(absl::string_view name, absl::string_view value, uint64_t line);
  absl::Status SetDefault(absl::string_view name, absl::string_view value, uint64_t line);

  // `is_arc` is set where the edge itself says so.
  void AddEdge(size_t source, size_t target, uint64_t line, std::optional<bool> is_arc = {}) {
    edges_.push_back({source, target, line, is_arc});
  }
  size_t edge_count() const { return edges_.size(); }

  // Refuses an edge to a node that was never declared.
  absl::Status CheckEndsAreDeclared() const;

  // Vertices are named by their labels if each has its own, and otherwise by their ids.
  absl::Status SendTo(GraphOutput& graph) const;

 private:
  static constexpr size_t kEveryEdge = SIZE_MAX;

  struct Edge {
    size_t source;
    size_t target;
    uint64_t line;
    std::optional<bool> is_arc;
  };

  struct Attribute {
    std::vector<std::pair<size_t, double>> values;  // By edge.
    std::optional<double> fallback;
    absl::Status first_fault;
  };

  absl::Status Set(size_t edge, absl::string_view name, absl::string_view value, uint64_t line);
  absl::StatusOr<std::vector<std::optional<double>>> Weights(const ReadOptions& options) const;

  const Origin& origin_;
  absl::flat_hash_map<std::string, size_t> nodes_;  // Index the next three.
  std::vector<std::string> ids_;
  std::vector<std::string> labels_;
  std::vector<bool> declared_;
  std::vector<Edge> edges_;
  std::vector<std::string> attribute_names_;  // In the order of the file.
  absl::flat_hash_map<std::string, Attribute> attributes_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_HELD_GRAPH_H_
