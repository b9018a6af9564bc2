#include "core/graph/graph_change.h"

#include <array>
#include <bit>
#include <cmath>
#include <memory>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/digest.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/adjacency.h"
#include "core/graph/live_names.h"
#include "core/graph/vertex_names.h"

namespace schurvec {
namespace {

Graph Faded(const LiveGraph& live, const Fading& fading, ChangeCounts& counts,
            const Execution& execution) {
  const Graph graph = live.Fold({}, execution);
  const LiveNames names = ViewOf(graph.names());
  Adjacency faded;
  faded.offsets.reserve(graph.vertex_count() + 1);
  faded.targets.reserve(graph.adjacency().arc_count());
  faded.weights.reserve(graph.adjacency().arc_count());
  for (VertexId v = 0; v < graph.vertex_count(); ++v) {
    graph.adjacency().ForEachNeighbor(v, [&](VertexId u, double weight) {
      weight *= fading.decay;
      if ((weight < fading.drop_below || weight == 0) && !names.AreTied(u, v)) return;
      faded.targets.push_back(u);
      faded.weights.push_back(weight);
    });
    faded.offsets.push_back(faded.targets.size());
  }
  counts.removed_edges = graph.edge_count() - faded.edge_count();
  if (names.is_directed()) WeighTies(faded);
  return {graph.names(), std::move(faded), {}, graph.features(), execution};
}

}  // namespace

absl::Status Fading::Check() const {
  if (std::isnan(decay) || decay <= 0 || decay > 1) {
    return InvalidOptionError("decay must be above 0 and at most 1; it is " + FormatNumber(decay));
  }
  if (IsValidWeight(drop_below)) return absl::OkStatus();
  return InvalidOptionError("the weight to drop edges below must be finite and at least 0; it is " +
                            FormatNumber(drop_below));
}

uint32_t GraphChange::PlaceOf(absl::string_view name, uint8_t role) {
  const auto [place, is_new] = places_.try_emplace(name, static_cast<uint32_t>(names.size()));
  if (is_new) {
    names.Add(name);
    roles.push_back(0);
  }
  roles[place->second] |= role;
  return place->second;
}

absl::Status GraphChange::Add(Kind kind, const EdgeBatch& batch) {
  const auto end = [&](size_t i, bool is_source) {
    return batch.source_ids.empty()
               ? std::string((is_source ? batch.source_names : batch.target_names)[i])
               : absl::StrCat((is_source ? batch.source_ids : batch.target_ids)[i]);
  };
  EdgeBatch checked = batch;
  const std::span<const double> amounts = kind == kRemove ? std::span<double>() : batch.weights;
  std::vector<double> signless;
  if (kind != kSet) {
    for (const double amount : amounts) signless.push_back(std::abs(amount));
    checked.weights = signless;
  }
  SCHURVEC_RETURN_IF_ERROR(CheckEdgeBatch(checked));
  const uint8_t role = kind == kRemove ? 0 : kMustExist;
  for (size_t i = 0; i < batch.edge_count(); ++i) {
    rows.push_back({PlaceOf(end(i, true), role), PlaceOf(end(i, false), role),
                    amounts.empty() ? 1 : amounts[i], kind, !amounts.empty()});
  }
  if (kind == kRemove) return absl::OkStatus();
  for (const int64_t id : batch.vertex_ids) PlaceOf(absl::StrCat(id), role);
  for (const absl::string_view name : batch.vertex_names) PlaceOf(name, role);
  return absl::OkStatus();
}

absl::Status GraphChange::Erase(absl::string_view name) {
  SCHURVEC_RETURN_IF_ERROR(CheckVertexName(name));
  PlaceOf(name, kErase);
  return absl::OkStatus();
}

void GraphChange::SetFeatures(Features replacements) {
  const VertexNames& vertices = replacements.vertices;
  for (VertexId v = 0; v < vertices.size(); ++v) PlaceOf(vertices.Name(v), kMustExist);
  if (vertices.size() > 0) features_ = std::make_shared<const Features>(std::move(replacements));
}

bool GraphChange::ChangesFeatures(const LiveGraph& graph) const {
  return features_ || (graph.base()->features() && std::ranges::count(roles, kErase) > 0);
}

absl::StatusOr<Features> GraphChange::ChangeFeatures(const Features& old, ChangeReport& report,
                                                     const Execution& execution) const {
  FeatureBuilder builder;
  builder.AddRows(old, [&](const std::string& name) {
    const auto place = places_.find(name);
    return place == places_.end() ||
           (roles[place->second] != kErase && !(features_ && features_->vertices.Find(name)));
  });
  if (!features_) return std::move(builder).Build(execution);

  builder.AddRows(*features_, [](const std::string& /*name*/) { return true; });
  const VertexNames& columns = features_->tables[Features::kNumbers].columns;
  for (VertexId column = 0; column < columns.size(); ++column) {
    if (old.tables[Features::kNumbers].columns.Find(columns.Name(column))) continue;
    report.warnings.push_back(absl::StrCat("the graph had no numeric column ",
                                           Quoted(columns.Name(column)),
                                           ", so its indexes and frames do not use that"));
    break;
  }
  return std::move(builder).Build(execution);
}

size_t GraphChange::bytes() const {
  return 2 * names.bytes() + places_.capacity() * (sizeof(std::string) + 9) + BytesOf(rows) +
         (features_ ? features_->bytes() : 0);
}

size_t GraphChange::PeakBytes(const LiveGraph& graph) const {
  constexpr size_t kBytesPerName = 200;  // Its patch. A new one takes as much again, twice.
  constexpr size_t kBytesPerEdge = 112;  // Its edit, and both its arcs in patches that grow.
  size_t edges = rows.size();
  size_t patches = 0;
  const size_t copies = graph.names().is_directed() ? 2 : 1;
  for (size_t i = 0; i < names.size(); ++i) {
    const std::optional<VertexId> v = graph.names().Find(names[i]);
    for (size_t copy = 0; copy < copies; ++copy) {
      const bool goes = v && (roles[i] & kErase) != 0;
      const size_t lost =
          goes ? graph.NeighborCount(copy == 0 ? *v : graph.names().ReceiverOf(*v)) : 0;
      edges += lost + copy;
      patches += lost + (v ? 1 : 3);
    }
  }
  size_t feature_bytes = 0;
  for (const Features* part : {features_.get(), graph.base()->features().get()}) {
    if (part != nullptr && ChangesFeatures(graph))
      feature_bytes += 2 * part->bytes() + 32 * (part->entry_count() + part->column_count());
  }
  return (fading.applies() ? 2 : 1) * graph.FoldingBytes(rows.size(), copies * names.bytes()) +
         edges * kBytesPerEdge + patches * kBytesPerName + feature_bytes;
}

std::string GraphChange::Fingerprint(bool by_direction) const {
  uint64_t sum = 0;
  for (size_t i = 0; i < names.size(); ++i) sum += Random(HashOfName(names[i]), roles[i]).Next();
  for (const Row& row : rows) {
    std::array ends = {HashOfName(names[row.source]), HashOfName(names[row.target])};
    if (!by_direction) std::ranges::sort(ends);
    const uint64_t pair = Random(ends[0], ends[1]).Next();
    sum += Random(pair + row.kind, std::bit_cast<uint64_t>(row.amount)).Next();
  }
  Digest digest;
  if (features_) features_->AddTo(digest);
  return digest.Add(sum).Add(fading.decay).Add(fading.drop_below).Hex();
}

absl::StatusOr<std::optional<GraphChange::Resolved>> GraphChange::ResolveIfSmall(
    const LiveGraph& graph) const {
  constexpr size_t kMostEdits = 10'000;
  if (fading.applies() || ChangesFeatures(graph) || rows.size() + names.size() / 2 > 2 * kMostEdits)
    return std::nullopt;
  SCHURVEC_ASSIGN_OR_RETURN(Resolved resolved, Resolve(graph));
  if (resolved.edits.edges.size() > kMostEdits) return std::nullopt;
  return resolved;
}

absl::StatusOr<Graph> GraphChange::ApplyTo(const LiveGraph& graph, ChangeReport& report,
                                           const Execution& execution) const {
  if (features_ && !graph.base()->features())
    return InvalidGraphError("the graph has no features to change; upload it again with them");
  ChangeCounts faded;
  LiveGraph changed =
      !fading.applies()
          ? graph
          : LiveGraph(std::make_shared<const Graph>(Faded(graph, fading, faded, execution)));
  SCHURVEC_ASSIGN_OR_RETURN(Resolved resolved, Resolve(changed));
  report = std::move(resolved.report);
  report.counts.removed_edges += faded.removed_edges;
  SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
  changed.Apply(std::exchange(resolved.edits, {}));
  if (ChangesFeatures(graph)) {
    SCHURVEC_ASSIGN_OR_RETURN(Features features,
                              ChangeFeatures(*graph.base()->features(), report, execution));
    changed.SetFeatures(std::make_shared<const Features>(std::move(features)));
  }
  return changed.Fold(report.cleanup, execution);
}

}  // namespace schurvec
