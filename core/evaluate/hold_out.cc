// Splits a graph for link prediction. One pass of union-find tells which edges between terminals
// can go without splitting a component. Non-edges are drawn by rejection, or listed if they are
// few.
#include "core/evaluate/hold_out.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <string>

#include "absl/strings/match.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/graph/disjoint_sets.h"
#include "core/graph/sides.h"

namespace schurvec {
namespace {

bool AreNeighbors(const Graph& graph, VertexId u, VertexId v) {
  return std::ranges::binary_search(graph.adjacency().Targets(u), v);
}

// By the names that --bipartite gives, or that KONECT's two-sided files get.
bool IsOnSecondSide(const Graph& graph, VertexId v) {
  const std::string name = graph.names().Name(v);
  return absl::StartsWith(name, kTargetPrefix) || absl::StartsWith(name, "right:");
}

struct TerminalEdges {
  size_t count = 0;
  bool two_sided = false;           // Whether there are some, and each joins the two sides.
  std::vector<LinkPair> removable;  // In the order of their removal.
};

// Removing edges in some order, unless they are bridges by then, leaves the forest that Kruskal's
// algorithm builds from the opposite end.
TerminalEdges FindRemovableEdges(const Graph& graph, const TerminalSet& terminals, Random& random) {
  std::vector<bool> is_terminal(graph.vertex_count());
  for (const VertexId v : terminals.vertices()) is_terminal[v] = true;
  DisjointSets connected(graph.vertex_count());
  std::vector<LinkPair> edges;
  for (VertexId u = 0; u < graph.vertex_count(); ++u) {
    for (const VertexId v : graph.adjacency().Targets(u)) {
      if (!is_terminal[u] || !is_terminal[v]) {
        connected.Join(u, v);
      } else if (u < v) {
        edges.push_back({u, v, true});
      }
    }
  }
  random.Shuffle(edges);
  const auto crosses = [&](const LinkPair& edge) {
    return IsOnSecondSide(graph, edge.u) != IsOnSecondSide(graph, edge.v);
  };
  TerminalEdges result = {.count = edges.size(),
                          .two_sided = !edges.empty() && std::ranges::all_of(edges, crosses)};
  for (const LinkPair& edge : edges) {
    if (!connected.Join(edge.u, edge.v)) result.removable.push_back(edge);
  }
  std::ranges::reverse(result.removable);
  return result;
}

// Up to `count`, which is at most half of `edge_count`. Each has one end in `left` and one in
// `right`, which are the two sides, or else one and the same list.
std::vector<LinkPair> DrawNonEdges(const Graph& graph, std::span<const VertexId> left,
                                   std::span<const VertexId> right, size_t edge_count, size_t count,
                                   Random& random) {
  const bool two_sided = left.data() != right.data();
  const auto will_do = [&](VertexId u, VertexId v) {
    return (two_sided || u < v) && !AreNeighbors(graph, u, v);
  };
  if ((two_sided ? left.size() * right.size() : left.size() * (left.size() - 1) / 2) >
      4 * edge_count) {
    std::set<LinkPair> drawn;  // Most pairs will do, so this ends soon.
    while (drawn.size() < count) {
      const VertexId u = left[random.Below(left.size())];
      const VertexId v = right[random.Below(right.size())];
      if (will_do(u, v)) drawn.insert({std::min(u, v), std::max(u, v), false});
    }
    return {drawn.begin(), drawn.end()};
  }
  std::vector<LinkPair> all;
  for (const VertexId u : left) {
    for (const VertexId v : right) {
      if (will_do(u, v)) all.push_back({std::min(u, v), std::max(u, v), false});
    }
  }
  random.Shuffle(all);
  all.resize(std::min(count, all.size()));
  return all;
}

// Gathers named edges and vertices into batches.
class NamedBatches {
 public:
  explicit NamedBatches(const EdgeSink& sink) : sink_(sink) {}

  void AddVertex(absl::string_view name) { vertices_.Add(name); }

  void AddEdge(absl::string_view source, absl::string_view target, double weight) {
    sources_.Add(source);
    targets_.Add(target);
    weights_.push_back(weight);
  }

  absl::Status SendIfFull() {
    const bool full = sources_.bytes() + targets_.bytes() + vertices_.bytes() > (1U << 20);
    return full ? Send() : absl::OkStatus();
  }

  absl::Status Send() {
    const auto views_of = [](const NameList& names) {
      std::vector<absl::string_view> views(names.size());
      for (size_t i = 0; i < names.size(); ++i) views[i] = names[i];
      return views;
    };
    absl::Status status = sink_({.source_names = views_of(sources_),
                                 .target_names = views_of(targets_),
                                 .weights = weights_,
                                 .vertex_names = views_of(vertices_)});
    for (NameList* names : {&sources_, &targets_, &vertices_}) names->Clear();
    weights_.clear();
    return status;
  }

 private:
  const EdgeSink& sink_;
  NameList sources_;
  NameList targets_;
  NameList vertices_;
  std::vector<double> weights_;
};

}  // namespace

std::vector<LinkPair> HoldOutLinks(const Graph& graph, const TerminalSet& terminals,
                                   uint64_t seed) {
  Random random(seed);
  const auto [edge_count, two_sided, removable] = FindRemovableEdges(graph, terminals, random);
  std::array<std::vector<VertexId>, 2> sides;
  for (const VertexId v : terminals.vertices())
    sides[two_sided && IsOnSecondSide(graph, v) ? 1 : 0].push_back(v);
  std::vector<LinkPair> pairs = DrawNonEdges(graph, sides[0], sides[two_sided ? 1 : 0], edge_count,
                                             std::min(edge_count / 2, removable.size()), random);
  pairs.insert(pairs.end(), removable.begin(), removable.begin() + std::ssize(pairs));
  std::ranges::sort(pairs);
  return pairs;
}

size_t CountPairsInGraph(const Graph& graph, std::span<const LinkPair> pairs, bool is_edge) {
  return std::ranges::count_if(pairs, [&](const LinkPair& pair) {
    return pair.is_edge == is_edge && AreNeighbors(graph, pair.u, pair.v);
  });
}

std::vector<float> DegreeFeatures(const Graph& graph, std::span<const VertexId> vertices,
                                  std::span<const LinkPair> held_out) {
  std::vector<uint32_t> lost(graph.vertex_count());
  for (const LinkPair& pair : held_out) {
    if (!pair.is_edge || !AreNeighbors(graph, pair.u, pair.v)) continue;
    ++lost[pair.u];
    ++lost[pair.v];
  }
  std::vector<float> features;
  for (const VertexId v : vertices)
    features.push_back(
        std::log1p(static_cast<float>(graph.adjacency().NeighborCount(v) - lost[v])));
  return features;
}

absl::Status SendGraphWithout(const Graph& graph, std::span<const LinkPair> pairs,
                              const EdgeSink& sink) {
  const Adjacency& adjacency = graph.adjacency();
  NamedBatches batches(sink);
  for (VertexId u = 0; u < graph.vertex_count(); ++u) {
    const std::string name = graph.names().Name(u);
    bool has_edge = false;
    for (uint64_t arc = adjacency.offsets[u]; arc < adjacency.offsets[u + 1]; ++arc) {
      const VertexId v = adjacency.targets[arc];
      if (std::ranges::binary_search(pairs, LinkPair{std::min(u, v), std::max(u, v), true}))
        continue;
      has_edge = true;
      if (u < v) batches.AddEdge(name, graph.names().Name(v), adjacency.Weight(arc));
      SCHURVEC_RETURN_IF_ERROR(batches.SendIfFull());
    }
    if (!has_edge) batches.AddVertex(name);
    SCHURVEC_RETURN_IF_ERROR(batches.SendIfFull());
  }
  return batches.Send();
}

}  // namespace schurvec
