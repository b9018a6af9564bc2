#include "core/evaluate/picks.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <numeric>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "core/base/random.h"
#include "core/base/status.h"
#include "core/embed/index/build.h"
#include "core/embed/queries/index_model.h"
#include "core/embed/queries/local_owner.h"
#include "core/embed/recommend/recommend.h"
#include "core/evaluate/hold_out.h"
#include "core/evaluate/scores.h"
#include "core/graph/graph_builder.h"
#include "core/graph/sides.h"

namespace schurvec {
namespace {

// The far ends of the hidden edges of each asker.
using HiddenEdges = std::map<VertexId, std::set<VertexId>>;

HiddenEdges HideEdges(const Graph& graph, std::vector<VertexId> askers, uint64_t seed) {
  constexpr size_t kMostAskers = 5000;
  Random random(seed);
  std::erase_if(askers, [&](VertexId v) { return graph.adjacency().NeighborCount(v) < 2; });
  random.Shuffle(askers);
  askers.resize(std::min(askers.size(), kMostAskers));
  HiddenEdges hidden;
  for (const VertexId v : askers) hidden[v] = {};
  for (const VertexId v : askers) {
    const std::span<const VertexId> all = graph.adjacency().Targets(v);
    std::vector<VertexId> ends(all.begin(), all.end());
    random.Shuffle(ends);
    // An edge between two askers is hidden from both.
    for (size_t i = 0; hidden[v].size() < std::max<size_t>(1, ends.size() / 5); ++i) {
      hidden[v].insert(ends[i]);
      if (hidden.contains(ends[i])) hidden[ends[i]].insert(v);
    }
  }
  return hidden;
}

class PickTally {
 public:
  void Add(const std::set<VertexId>& hidden, std::span<const VertexId> picks) {
    const auto hits = std::ranges::count_if(picks, [&](VertexId v) { return hidden.contains(v); });
    recalls_.push_back(static_cast<double>(hits) / static_cast<double>(hidden.size()));
    items_.insert(picks.begin(), picks.end());
  }

  PickScores Scores() const {
    const auto askers = static_cast<double>(recalls_.size());
    const auto [mean, deviation] = SpreadOf(recalls_);
    return {mean, 1 - static_cast<double>(std::ranges::count(recalls_, 0.0)) / askers,
            deviation / std::sqrt(askers), items_.size()};
  }

 private:
  std::vector<double> recalls_;
  std::set<VertexId> items_;
};

PickScores ScorePopular(const Adjacency& shown, std::vector<VertexId> items,
                        const HiddenEdges& hidden, size_t count) {
  std::ranges::stable_sort(items, std::greater(),
                           [&](VertexId v) { return shown.NeighborCount(v); });
  PickTally tally;
  for (const auto& [asker, ends] : hidden) {
    std::vector<VertexId> picks;
    for (auto v = items.begin(); v != items.end() && picks.size() < count; ++v) {
      if (*v != asker && !std::ranges::binary_search(shown.Targets(asker), *v)) picks.push_back(*v);
    }
    tally.Add(ends, picks);
  }
  return tally.Scores();
}

absl::StatusOr<PickScores> ScoreRecommended(Index::Base base, const HiddenEdges& hidden,
                                            size_t count, const Execution& execution) {
  const VertexNames& names = base.graph->names();
  LocalOwner::Shelf shelf;
  LocalOwner owner(shelf, execution);
  const auto model =
      NewIndexModel(Index(std::make_shared<const Index::Base>(std::move(base))), owner);
  const auto askers = std::make_shared<NameList>();
  for (const auto& [asker, ends] : hidden) askers->Add(names.Name(asker));
  SCHURVEC_ASSIGN_OR_RETURN(
      const RecommendQuery query,
      RecommendQuery::Create(*model, {askers}, {.count = static_cast<int64_t>(count)}));
  PickTally tally;
  SCHURVEC_RETURN_IF_ERROR(
      query.Send(0, [&](absl::string_view asker, std::span<const ScoredVertex> list) {
        std::vector<VertexId> picks;
        for (const ScoredVertex& pick : list) picks.push_back(*names.Find(pick.name));
        tally.Add(hidden.at(*names.Find(asker)), picks);
        return absl::OkStatus();
      }));
  return tally.Scores();
}

}  // namespace

absl::StatusOr<PicksOutcome> EvaluatePicks(const Graph& graph, const Pipeline& pipeline,
                                           size_t count, const Execution& execution) {
  const bool is_two_sided = IsTwoSided(graph.names());
  const std::string item_prefix(is_two_sided ? kTargetPrefix : "");
  SCHURVEC_ASSIGN_OR_RETURN(std::vector<VertexId> askers,
                            FindVerticesByPrefix(graph.names(), is_two_sided ? kSourcePrefix : ""));
  SCHURVEC_ASSIGN_OR_RETURN(std::vector<VertexId> items,
                            FindVerticesByPrefix(graph.names(), item_prefix));
  const HiddenEdges hidden = HideEdges(graph, std::move(askers), pipeline.embed.seed);
  if (hidden.empty()) return InvalidGraphError("no asker has two edges, so none can be hidden");
  std::set<LinkPair> pairs;
  for (const auto& [v, ends] : hidden) {
    for (const VertexId u : ends) pairs.insert({std::min(u, v), std::max(u, v), true});
  }

  // It has the same names, and so the same ids.
  GraphBuilder builder;
  SCHURVEC_RETURN_IF_ERROR(
      SendGraphWithout(graph, std::vector(pairs.begin(), pairs.end()),
                       [&](const EdgeBatch& batch) { return builder.Add(batch); }));
  SCHURVEC_ASSIGN_OR_RETURN(Graph rest, std::move(builder).Build(execution));
  const auto shown = std::make_shared<const Graph>(std::move(rest));
  SCHURVEC_ASSIGN_OR_RETURN(Index::Base base,
                            BuildIndex(shown, pipeline, {item_prefix}, execution));
  SCHURVEC_ASSIGN_OR_RETURN(const PickScores recommended,
                            ScoreRecommended(std::move(base), hidden, count, execution));
  return PicksOutcome{hidden.size(), pairs.size(), recommended,
                      ScorePopular(shown->adjacency(), std::move(items), hidden, count)};
}

}  // namespace schurvec
