#ifndef SCHURVEC_CORE_GRAPH_GRAPH_CHANGE_H_
#define SCHURVEC_CORE_GRAPH_GRAPH_CHANGE_H_

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/graph/edge_batch.h"
#include "core/graph/features.h"
#include "core/graph/graph.h"
#include "core/graph/live_graph.h"
#include "core/graph/name_list.h"

namespace schurvec {

struct ChangeCounts {
  uint64_t changed_edges() const { return added_edges + reweighted_edges + removed_edges; }

  uint64_t added_vertices = 0;
  uint64_t added_edges = 0;
  uint64_t reweighted_edges = 0;
  uint64_t removed_edges = 0;
  uint64_t missing_edges = 0;  // Pairs to remove that had no edge.
  uint64_t removed_vertices = 0;
  uint64_t missing_vertices = 0;  // Vertices to remove that were not there.
};

// What a change does to one graph.
struct ChangeReport {
  ChangeCounts counts;
  Cleanup cleanup;  // Of the edges whose weight is set.
  std::vector<std::string> warnings;
};

// Lets old events fade: multiplies every weight by `decay`, and then drops the lighter edges.
struct Fading {
  friend bool operator==(const Fading&, const Fading&) = default;
  absl::Status Check() const;
  bool applies() const { return decay != 1 || drop_below != 0; }

  double decay = 1;
  double drop_below = 0;
};

// Edges and vertices to change, by name, as they were given.
class GraphChange {
 public:
  // These are stored, so their numbers stay.
  enum Kind : uint8_t {
    kSet,        // Repeats merge by the rules of GraphBuilder. A weight of 0 leaves no edge.
    kIncrement,  // Adds to the weight, which may come to 0 or less and then leaves no edge.
    kRemove,
  };
  enum Role : uint8_t { kMustExist = 1, kErase = 2 };  // Of a name, as bits.

  struct Row {
    uint32_t source;  // Places in `names`.
    uint32_t target;
    double amount;
    uint32_t kind;
    uint32_t has_amount;
  };

  struct Resolved {
    GraphEdits edits;
    ChangeReport report;
  };

  // A batch that is refused adds nothing. Removing ignores weights and lone vertices.
  absl::Status Add(Kind kind, const EdgeBatch& batch);
  // Takes the vertex out, with its edges.
  absl::Status Erase(absl::string_view name);
  // Replaces all the features of the vertices that have a row here, and adds those that are new.
  void SetFeatures(Features replacements);

  size_t bytes() const;
  // A bound on the memory of ApplyTo(), its result included.
  size_t PeakBytes(const LiveGraph& graph) const;

  // Whether applying it twice gives what applying it once does.
  bool IsSafeToRepeat() const {
    return !fading.applies() && std::ranges::count(rows, kIncrement, &Row::kind) == 0;
  }

  // Depends on the content, not on its order, nor unless `by_direction` on that within a pair.
  std::string Fingerprint(bool by_direction = false) const;

  // What all but the fading would do to `graph`. It costs what the change does. Refuses a pair
  // that is changed in two ways, and a vertex that is both named in an edge to add and removed.
  absl::StatusOr<Resolved> Resolve(const LiveGraph& graph) const;

  // Gives nothing if it fades or changes features, or is so large that making the graph anew is
  // about as quick.
  absl::StatusOr<std::optional<Resolved>> ResolveIfSmall(const LiveGraph& graph) const;

  // The whole changed graph, as building it afresh would give it.
  absl::StatusOr<Graph> ApplyTo(const LiveGraph& graph, ChangeReport& report,
                                const Execution& execution) const;

  Fading fading;          // Comes before the rest.
  bool has_arcs = false;  // Whether the caller counts on the graph being directed.
  NameList names;
  Array<uint8_t> roles;  // For each name.
  Array<Row> rows;

 private:
  uint32_t PlaceOf(absl::string_view name, uint8_t role);

  bool ChangesFeatures(const LiveGraph& graph) const;
  absl::StatusOr<Features> ChangeFeatures(const Features& old, ChangeReport& report,
                                          const Execution& execution) const;

  absl::flat_hash_map<std::string, uint32_t> places_;
  std::shared_ptr<const Features> features_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_GRAPH_CHANGE_H_
