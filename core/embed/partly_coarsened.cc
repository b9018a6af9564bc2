#include "core/embed/partly_coarsened.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/job.h"
#include "core/embed/methods/methods.h"
#include "core/embed/methods/plain_graph.h"
#include "core/embed/options.h"
#include "core/graph/adjacency.h"
#include "core/graph/edge_batch.h"
#include "core/graph/graph.h"
#include "core/graph/graph_builder.h"
#include "core/graph/terminals.h"
#include "core/graph/vertex_names.h"

namespace schurvec {

// Supposes that further coarsening removes no vertex, and adds as many edges as it may by itself.
double PartlyCoarsened::PeakBytes(const Size& size, const Pipeline& pipeline, size_t threads) {
  const double vertices = size.terminals + size.other_vertices;
  const GraphSize given{vertices, 2 * size.edges};
  const GraphSize coarse{vertices, 1.25 * given.arcs};
  const JobShape job{given, coarse, static_cast<size_t>(size.terminals), pipeline, threads};

  const double building = (100 + 3 * size.bytes_per_name) * vertices + 64 * size.edges;
  const double graphs = (56 + size.bytes_per_name) * vertices + 12 * (given.arcs + coarse.arcs);
  return std::max(building, graphs + SpecOf(pipeline.embed.method).peak_bytes(job));
}

absl::Status PartlyCoarsened::AddVertex(const Vertex& vertex) {
  SCHURVEC_RETURN_IF_ERROR(CheckVertexName(vertex.name));
  const auto refuse = [&](absl::string_view fault) {
    return InvalidGraphError(absl::StrCat("the coarse vertex ", Quoted(vertex.name), " ", fault));
  };
  if (!IsValidWeight(vertex.slack) || !IsValidWeight(vertex.original_degree)) {
    return refuse("has a slack or a degree that is negative or not finite");
  }
  if (tokens_.contains(vertex.key)) return refuse("has the key of another");
  if (entries_.size() == kMaxVertices) return refuse("is one more than a graph can have");
  const NameToken token = names_.Intern(vertex.name);
  tokens_.emplace(vertex.key, token);
  entries_.push_back({token, vertex.is_terminal, vertex.slack, vertex.original_degree});
  return absl::OkStatus();
}

absl::Status PartlyCoarsened::AddEdges(std::span<const int64_t> sources,
                                       std::span<const int64_t> targets,
                                       std::span<const double> weights) {
  if (sources.size() != weights.size() || targets.size() != weights.size()) {
    return InvalidGraphError("the columns of the coarse edges differ in length");
  }
  if (weights.empty()) return absl::OkStatus();
  EdgeBlock block{Array<EdgeEnds>(weights.size()), {weights.begin(), weights.end()}};
  for (size_t i = 0; i < weights.size(); ++i) {
    const auto source = tokens_.find(sources[i]);
    const auto target = tokens_.find(targets[i]);
    if (source == tokens_.end() || target == tokens_.end() || source == target || weights[i] == 0 ||
        !IsValidWeight(weights[i])) {
      return InvalidGraphError(absl::StrCat("the coarse edge ", sources[i], "–", targets[i],
                                            " does not join two vertices by a positive weight"));
    }
    block.ends[i] = {source->second, target->second};
  }
  blocks_.push_back(std::move(block));
  return absl::OkStatus();
}

absl::StatusOr<Graph> PartlyCoarsened::BuildGraph(const Execution& execution) {
  tokens_ = {};
  VertexNames names = names_.Finish();
  if (names.size() != entries_.size()) return InvalidGraphError("two coarse vertices share a name");
  execution.ParallelFor(blocks_.size(), [&](size_t block, size_t /*worker*/) {
    for (EdgeEnds& ends : blocks_[block].ends) {
      ends = {names_.IdOf(ends.source), names_.IdOf(ends.target)};
    }
  });
  SCHURVEC_ASSIGN_OR_RETURN(Adjacency adjacency,
                            MergeEdges(names.size(), std::move(blocks_), execution));
  return Graph(std::move(names), std::move(adjacency), {}, execution);
}

absl::StatusOr<NamedVectors> PartlyCoarsened::Embed(const Pipeline& pipeline,
                                                    const Execution& execution) && {
  if (entries_.empty()) return InvalidGraphError("the coarse graph is empty");
  SCHURVEC_ASSIGN_OR_RETURN(const Graph graph, BuildGraph(execution));
  Array<double> slack(entries_.size());
  Array<double> degrees(entries_.size());
  std::vector<VertexId> wanted;
  for (const Entry& entry : std::exchange(entries_, {})) {
    const VertexId v = names_.IdOf(entry.token);
    slack[v] = entry.slack;
    degrees[v] = entry.original_degree;
    if (entry.is_terminal) wanted.push_back(v);
  }
  names_ = {};

  const TerminalSet terminals(std::move(wanted));
  const OriginalGraph original{degrees, original_weight_};
  const EmbedJob job{graph, terminals, pipeline, nullptr, slack, &original};
  SCHURVEC_ASSIGN_OR_RETURN(EmbedJob::Result result, job.Run(execution));
  return std::move(result.vectors);
}

}  // namespace schurvec
