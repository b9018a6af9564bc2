#include "core/graph/graph_builder.h"

#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/direction.h"

namespace schurvec {
namespace {

constexpr size_t kBlockEdges = size_t{1} << 18;

// Small graphs start with a small block, so that they do not each cost a huge page.
constexpr size_t kFirstBlockEdges = size_t{1} << 14;

absl::Status TooManyVerticesError() {
  return TooLargeError(absl::StrCat("the graph has more than the limit of ",
                                    FormatCount(kMaxVertices), " vertices"));
}

}  // namespace

absl::Status CheckGraphSize(const Graph& graph) {
  return CheckGraphSize(graph.vertex_count(), graph.total_weight());
}

absl::Status CheckGraphSize(size_t vertex_count, double total_weight) {
  if (vertex_count > kMaxVertices) return TooManyVerticesError();
  if (total_weight <= std::numeric_limits<double>::max() / 4) return absl::OkStatus();
  return InvalidGraphError(
      "the weights add up to more than 4e307; divide them all by one number, which does not "
      "change the embedding");
}

inline void GraphBuilder::Append(NameToken source, NameToken target, double weight) {
  if (source == target) {
    ++cleanup_.self_loops;
  } else if (weight == 0) {
    ++cleanup_.zero_weights;
  } else {
    if (blocks_.empty() || blocks_.back().ends.size() == blocks_.back().ends.capacity()) {
      const size_t capacity = blocks_.empty() ? kFirstBlockEdges : kBlockEdges;
      blocks_.emplace_back().ends.reserve(capacity);
      if (weighted_) blocks_.back().weights.reserve(capacity);
    }
    blocks_.back().ends.push_back({source, target});
    if (weighted_) blocks_.back().weights.push_back(weight);
    ++edge_count_;
  }
}

absl::Status GraphBuilder::Add(const EdgeBatch& batch) {
  SCHURVEC_RETURN_IF_ERROR(CheckEdgeBatch(batch));
  if (names_.hashed_count() > kMaxVertices) return TooManyVerticesError();
  if (!batch.weights.empty() && !weighted_) {
    weighted_ = true;
    for (EdgeBlock& block : blocks_) block.weights.assign(block.ends.size(), 1.0);
  }
  const auto weight = [&](size_t i) { return batch.weights.empty() ? 1.0 : batch.weights[i]; };

  for (size_t i = 0; i < batch.source_ids.size(); ++i) {
    Append(names_.Intern(batch.source_ids[i]), names_.Intern(batch.target_ids[i]), weight(i));
  }
  std::vector<NameToken> sources(batch.source_names.size());
  std::vector<NameToken> targets(batch.target_names.size());
  names_.InternAll(batch.source_names, sources.data());
  names_.InternAll(batch.target_names, targets.data());
  for (size_t i = 0; i < sources.size(); ++i) Append(sources[i], targets[i], weight(i));

  for (const int64_t id : batch.vertex_ids) names_.Intern(id);
  for (const absl::string_view name : batch.vertex_names) names_.Intern(name);
  return absl::OkStatus();
}

size_t GraphBuilder::bytes() const {
  return names_.bytes() + edge_count_ * (sizeof(EdgeEnds) + (weighted_ ? sizeof(double) : 0));
}

size_t GraphBuilder::PeakBytes() const {
  // MergeEdges() holds each arc twice, dealt and merged, and sorts a share of them on the side.
  const size_t bytes_per_edge = weighted_ ? 64 : 28;
  constexpr size_t kBytesPerVertex = 24;
  return edge_count_ * bytes_per_edge + names_.CountNames() * kBytesPerVertex + 2 * names_.bytes();
}

absl::StatusOr<Graph> GraphBuilder::Build(const Execution& execution) && {
  return std::move(*this).Build(/*directed=*/false, nullptr, execution);
}

absl::StatusOr<Graph> GraphBuilder::Build(bool directed, std::shared_ptr<const Features> features,
                                          const Execution& execution) && {
  VertexNames names = names_.Finish();
  if (names.size() == 0)
    return InvalidGraphError("the graph is empty: it has no vertices or edges");
  const auto receivers = static_cast<VertexId>(directed ? names.size() : 0);
  if (names.size() + receivers > kMaxVertices) return TooManyVerticesError();

  execution.ParallelFor(blocks_.size(), [&](size_t block, size_t /*worker*/) {
    for (EdgeEnds& ends : blocks_[block].ends) {
      ends = {names_.IdOf(ends.source), receivers + names_.IdOf(ends.target)};
    }
  });
  for (VertexId v = 0; v < receivers; ++v) Append(v, receivers + v, 1);
  if (directed) names = WithReceivers(names);
  SCHURVEC_ASSIGN_OR_RETURN(Adjacency adjacency,
                            MergeEdges(names.size(), std::move(blocks_), execution));
  cleanup_.merged_edges = edge_count_ - adjacency.edge_count();

  if (directed) WeighTies(adjacency);
  Graph graph(std::move(names), std::move(adjacency), cleanup_, std::move(features), execution);
  SCHURVEC_RETURN_IF_ERROR(CheckGraphSize(graph));
  return graph;
}

}  // namespace schurvec
