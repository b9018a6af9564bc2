// Changes a graph by merging, in time linear in its size, where building it again would sort.
//
// Vertices are numbered in the order of their names, so new names move the ids of the old but never
// reorder them: each row of the graph stays sorted. The change is held as small graphs, whose arcs
// are sorted for the same reason. One pass then merges the two sorted lists of arcs.

#include "core/graph/graph_change.h"

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/digest.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec {
namespace {

// The names of two graphs together, and the id that each graph's vertices have among them.
struct NameUnion {
  VertexNames names;
  Array<VertexId> old_ids;
  Array<VertexId> added_ids;
};

NameUnion UnionOf(const VertexNames& old, const VertexNames& added) {
  NameUnion result;
  result.old_ids.reserve(old.size());
  VertexId id = 0;
  const auto merge = [&](const auto& a, const auto& b, auto append) {
    for (size_t i = 0, j = 0; i < a.size() || j < b.size(); ++id) {
      const bool in_a = j == b.size() || (i < a.size() && a[i] <= b[j]);
      const bool in_b = i == a.size() || (j < b.size() && b[j] <= a[i]);
      append(in_a ? a[i] : b[j]);
      if (in_a) result.old_ids.push_back(id);
      if (in_b) result.added_ids.push_back(id);
      i += in_a;
      j += in_b;
    }
  };
  Array<int64_t> integers;
  integers.reserve(old.integers().size() + added.integers().size());
  merge(old.integers(), added.integers(), [&](int64_t name) { integers.push_back(name); });
  NameList texts;
  merge(old.texts(), added.texts(), [&](absl::string_view name) { texts.Add(name); });
  result.names = VertexNames(std::move(integers), std::move(texts));
  return result;
}

// The id in `names` of each of `wanted`, or kNoVertex.
Array<VertexId> IdsIn(const VertexNames& names, const VertexNames& wanted) {
  Array<VertexId> ids;
  for (const int64_t name : wanted.integers()) ids.push_back(names.Find(name).value_or(kNoVertex));
  for (size_t i = 0; i < wanted.texts().size(); ++i) {
    ids.push_back(names.Find(wanted.texts()[i]).value_or(kNoVertex));
  }
  return ids;
}

// What becomes of one arc, in the ids of the changed graph.
struct Edit {
  enum Kind : uint8_t { kSet, kZero, kRemove };

  VertexId row;
  VertexId target;
  Kind kind;
  double weight;

  bool IsSameArc(const Edit& other) const { return row == other.row && target == other.target; }
  friend bool operator<(const Edit& a, const Edit& b) {
    return std::tie(a.row, a.target, a.kind) < std::tie(b.row, b.target, b.kind);
  }
};

// Merges the arcs of `pairs` into the sorted `edits`, except those with an end that has no id.
void AddEdits(const Graph& pairs, const Array<VertexId>& ids, Edit::Kind kind, Array<Edit>& edits) {
  const auto before = std::ssize(edits);
  for (VertexId v = 0; v < pairs.vertex_count(); ++v) {
    if (ids[v] == kNoVertex) continue;
    pairs.adjacency().ForEachNeighbor(v, [&](VertexId u, double weight) {
      if (ids[u] != kNoVertex) edits.push_back({ids[v], ids[u], kind, weight});
    });
  }
  std::inplace_merge(edits.begin(), edits.begin() + before, edits.end());
}

// Leaves one edit for each arc: a weight outranks a zero, and a removal must stand alone.
absl::Status SettleRepeats(const VertexNames& names, Array<Edit>& edits) {
  const auto conflict = std::ranges::adjacent_find(edits, [](const Edit& a, const Edit& b) {
    return a.IsSameArc(b) && b.kind == Edit::kRemove;
  });
  if (conflict != edits.end()) {
    return InvalidGraphError(
        absl::StrCat("the pair ", Printable(names.Name(conflict->row)), "–",
                     Printable(names.Name(conflict->target)),
                     " is both added and removed; to change its weight, only add it"));
  }
  edits.erase(std::ranges::unique(edits, &Edit::IsSameArc).begin(), edits.end());
  return absl::OkStatus();
}

class AdjacencyEditor {
 public:
  AdjacencyEditor(const Adjacency& old, const NameUnion& vertices, bool sets_weights)
      : old_(old), vertices_(vertices), weighted_(sets_weights || !old.weights.empty()) {}

  // Takes from `counts.missing_edges` each removal that finds its edge.
  Adjacency Apply(const Array<Edit>& edits, ChangeCounts& counts) && {
    const Array<VertexId>& old_ids = vertices_.old_ids;
    result_.offsets.resize(vertices_.names.size() + 1);
    result_.targets.resize(old_.arc_count() + edits.size());
    if (weighted_) result_.weights.resize(result_.targets.size());

    auto edit = edits.begin();
    size_t old_rows = 0;
    for (VertexId row = 0; row < vertices_.names.size(); ++row) {
      if (old_rows < old_ids.size() && old_ids[old_rows] == row) ++old_rows;
      const uint64_t row_end = old_.offsets[old_rows];
      for (; edit != edits.end() && edit->row == row; ++edit) ApplyOne(*edit, row_end, counts);
      while (read_ < row_end) KeepArc();
      result_.offsets[row + 1] = written_;
    }

    result_.targets.resize(written_);
    if (weighted_) result_.weights.resize(written_);
    if (std::ranges::all_of(result_.weights, [](double weight) { return weight == 1; })) {
      Release(result_.weights);
    }
    return std::move(result_);
  }

 private:
  VertexId NextTarget() const { return vertices_.old_ids[old_.targets[read_]]; }

  void Write(VertexId target, double weight) {
    if (weighted_) result_.weights[written_] = weight;
    result_.targets[written_++] = target;
  }

  void KeepArc() {
    Write(NextTarget(), old_.Weight(read_));
    ++read_;
  }

  void ApplyOne(const Edit& edit, uint64_t row_end, ChangeCounts& counts) {
    while (read_ < row_end && NextTarget() < edit.target) KeepArc();
    const bool existed = read_ < row_end && NextTarget() == edit.target;
    const double old_weight = existed ? old_.Weight(read_++) : 0;
    if (edit.kind == Edit::kSet) Write(edit.target, edit.weight);

    if (edit.row > edit.target) return;  // Each edge counts at one of its arcs.
    if (edit.kind == Edit::kSet) {
      counts.added_edges += !existed;
      counts.reweighted_edges += existed && old_weight != edit.weight;
    } else if (existed) {
      ++counts.removed_edges;
      counts.missing_edges -= edit.kind == Edit::kRemove;
    }
  }

  const Adjacency& old_;
  const NameUnion& vertices_;
  const bool weighted_;
  uint64_t read_ = 0;
  uint64_t written_ = 0;
  Adjacency result_;
};

// Edge `i` of `batch` alone, without its weight.
EdgeBatch PairAt(const EdgeBatch& batch, size_t i) {
  if (batch.source_ids.empty()) {
    return {.source_names = batch.source_names.subspan(i, 1),
            .target_names = batch.target_names.subspan(i, 1)};
  }
  return {.source_ids = batch.source_ids.subspan(i, 1),
          .target_ids = batch.target_ids.subspan(i, 1)};
}

absl::StatusOr<Graph> BuildEvenIfEmpty(GraphBuilder builder, const Execution& execution) {
  if (builder.empty()) return Graph({}, {}, {}, execution);
  return std::move(builder).Build(execution);
}

}  // namespace

absl::Status GraphChange::Builder::Add(const EdgeBatch& batch) {
  SCHURVEC_RETURN_IF_ERROR(set_.Add(batch));
  for (size_t i = 0; i < batch.weights.size(); ++i) {
    if (batch.weights[i] == 0) SCHURVEC_RETURN_IF_ERROR(zeroed_.Add(PairAt(batch, i)));
  }
  return absl::OkStatus();
}

absl::Status GraphChange::Builder::Remove(const EdgeBatch& batch) {
  return removed_.Add({batch.source_ids, batch.target_ids, batch.source_names, batch.target_names});
}

absl::StatusOr<GraphChange> GraphChange::Builder::Build(const Execution& execution) && {
  SCHURVEC_ASSIGN_OR_RETURN(Graph set, BuildEvenIfEmpty(std::move(set_), execution));
  SCHURVEC_ASSIGN_OR_RETURN(Graph zeroed, BuildEvenIfEmpty(std::move(zeroed_), execution));
  SCHURVEC_ASSIGN_OR_RETURN(Graph removed, BuildEvenIfEmpty(std::move(removed_), execution));
  return GraphChange(std::move(set), std::move(zeroed), std::move(removed));
}

GraphChange::GraphChange(Graph set, Graph zeroed, Graph removed)
    : set_(std::move(set)), zeroed_(std::move(zeroed)), removed_(std::move(removed)) {}

absl::StatusOr<ChangedGraph> GraphChange::ApplyTo(const Graph& graph,
                                                  const Execution& execution) const {
  NameUnion vertices = UnionOf(graph.names(), set_.names());
  Array<Edit> edits;
  edits.reserve(2 * (set_.edge_count() + zeroed_.edge_count() + removed_.edge_count()));
  AddEdits(set_, vertices.added_ids, Edit::kSet, edits);
  AddEdits(zeroed_, IdsIn(vertices.names, zeroed_.names()), Edit::kZero, edits);
  AddEdits(removed_, IdsIn(vertices.names, removed_.names()), Edit::kRemove, edits);
  SCHURVEC_RETURN_IF_ERROR(SettleRepeats(vertices.names, edits));
  SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());

  ChangeCounts counts{.added_vertices = vertices.names.size() - graph.vertex_count(),
                      .missing_edges = removed_.edge_count() + removed_.cleanup().self_loops};
  Adjacency adjacency =
      AdjacencyEditor(graph.adjacency(), vertices, !set_.adjacency().weights.empty())
          .Apply(edits, counts);
  Graph changed(std::move(vertices.names), std::move(adjacency), set_.cleanup(), execution);
  SCHURVEC_RETURN_IF_ERROR(CheckGraphSize(changed));
  return ChangedGraph{std::move(changed), counts};
}

size_t GraphChange::PeakBytes(const Graph& graph) const {
  const size_t edits = 2 * (set_.edge_count() + zeroed_.edge_count() + removed_.edge_count());
  const bool weighted = !graph.adjacency().weights.empty() || !set_.adjacency().weights.empty();
  const size_t bytes_per_arc = sizeof(VertexId) + (weighted ? sizeof(double) : 0);
  constexpr size_t kBytesPerVertex = 24;  // Its offset, its new id, and finding its component.
  // Names grow by doubling, and merging the edits takes a buffer.
  return (graph.adjacency().arc_count() + edits) * bytes_per_arc + edits * sizeof(Edit) * 3 / 2 +
         (graph.vertex_count() + set_.vertex_count()) * kBytesPerVertex +
         2 * (graph.names().bytes() + set_.names().bytes() + removed_.names().bytes());
}

std::string GraphChange::Fingerprint() const {
  Digest digest;
  for (const Graph* part : {&set_, &zeroed_, &removed_}) digest.Add(part->fingerprint());
  return digest.Hex();
}

}  // namespace schurvec
