#include "core/embed/recommend/signals.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "core/embed/lookup.h"
#include "core/embed/recommend/reach.h"
#include "core/graph/adjacency.h"
#include "core/graph/graph.h"
#include "core/graph/live_graph.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/dense_reference.h"
#include "tests/support/graphs.h"

namespace schurvec {
namespace {

constexpr double kUsualWeight = 1.5;

// Of these, all but the cosines are logarithms. They are here as what they are the logarithms of.
using DenseSignals = std::array<double, cue::kStrength + 1>;

// The signals of each vertex that the walks reach, where no limit on the work applies. `own` is a
// row of weights.
std::map<VertexId, DenseSignals> SignalsByAlgebra(const Dense& weights, const Dense& own,
                                                  VertexId asker) {
  const size_t n = weights.rows();
  const auto mapped = [](const Dense& m, const std::function<double(double)>& f) {
    return Dense::Of(m.rows(), m.columns(), [&](size_t i, size_t j) { return f(m(i, j)); });
  };
  const auto strength = [](double w) { return 3 * w / (w + 2 * kUsualWeight); };
  const Dense a = mapped(weights, strength);
  const Dense mine = mapped(own, strength);
  const Dense linked = mapped(weights, [](double w) { return w > 0 ? 1 : 0; });
  const std::vector<double> degree = linked.RowSums();
  const auto by_degree = [&](double power) {  // And no walk goes by way of the asker.
    return Dense::Of(n, n, [&](size_t i, size_t j) {
      return i == j && i != asker ? std::pow(degree[i], power) : 0;
    });
  };
  const std::array peers = {mine * by_degree(-0.5) * a, mine * by_degree(-1) * a, mine * a};
  const Dense closeness = peers[0] * by_degree(-0.5);
  const Dense together = linked * by_degree(-0.5) * a;
  double closest = 0;
  double own_count = 0;
  double own_logs = 0;
  for (size_t v = 0; v < n; ++v) {
    closest = std::max(closest, closeness(0, v));
    own_count += own(0, v) > 0 ? 1 : 0;
    own_logs += own(0, v) > 0 ? std::log(degree[v] + 0.5) : 0;
  }
  const auto given_by_peer = [&](size_t lane, size_t v) {
    const double shared = peers[0](0, v);
    const double count = peers[2](0, v);
    const double near = closeness(0, v) / closest;
    const double overlap = std::min(1.0, count / std::max(degree[v] + own_count - count, 1e-9));
    const std::array<double, cue::kWalkCount> lanes = {
        shared / degree[v], std::pow(near, 3), peers[1](0, v) / degree[v],  shared,
        overlap * overlap,  std::pow(near, 6), shared * shared / degree[v], 1};
    return near > 0 ? lanes.at(lane) : 0;
  };
  const Dense walks = Dense::Of(cue::kWalkCount, n, given_by_peer) * a;

  std::map<VertexId, DenseSignals> all;
  DenseSignals largest = {};
  for (VertexId v = 0; v < n; ++v) {
    if (v == asker || own(0, v) > 0 || walks(cue::kWide, v) + peers[0](0, v) == 0) continue;
    DenseSignals& signals = all[v];
    for (size_t i = 0; i < cue::kLikest; ++i) {
      signals[i] = i < cue::kShared ? walks(i, v) : peers.at(i - cue::kShared)(0, v);
      largest[i] = std::max(largest[i], signals[i]);
    }
    for (size_t u = 0; u < n; ++u) {
      const double amount = mine(0, u) * together(u, v);
      const double cosine = amount / std::sqrt(degree[u] * degree[v] + 1);
      signals[cue::kLikest] = std::max(signals[cue::kLikest], cosine);
      signals[cue::kLikeness] += cosine * cosine;
      signals[cue::kFollows] = std::max(signals[cue::kFollows], amount / (degree[u] + 2));
    }
  }
  for (auto& [v, signals] : all) {
    for (size_t i = 0; i < cue::kLikest; ++i) signals[i] = signals[i] / (largest[i] + 1e-30) + 0.01;
    signals[cue::kLikest] += 1e-3;
    signals[cue::kLikeness] += 1e-5;
    signals[cue::kFollows] += 1e-3;
    signals[cue::kDegree] = degree[v];
    signals[cue::kCosineToAsker] = signals[cue::kCosineToOwn] = signals[cue::kOwnAgreement] = 1;
    signals[cue::kOwnCount] = own_count;
    signals[cue::kOwnDegree] = std::exp(own_logs / own_count);
    signals[cue::kStrength] = largest[cue::kWide] + 1e-6;
  }
  return all;
}

void ExpectSignalsOfAlgebra(Reach& reach, const Dense& weights, VertexId asker,
                            const NewVertex& edges) {
  Dense own(1, weights.rows());
  for (const auto [v, weight] : edges) own(0, v) = weight;
  const std::map<VertexId, DenseSignals> expected = SignalsByAlgebra(weights, own, asker);
  ASSERT_FALSE(expected.empty());
  for (const VertexId every : {1, 3}) {  // A filter changes no signal.
    const auto offers = [&](VertexId v) { return v % every == 0; };
    reach.Walk(asker, edges);
    const Shortlist list = reach.Best(Reach::kUsualItems, offers);
    std::vector<VertexId> items;
    for (const auto& [v, signals] : expected) {
      if (offers(v)) items.push_back(v);
    }
    ASSERT_THAT(list.items, testing::UnorderedElementsAreArray(items));
    for (size_t i = 0; i < items.size(); ++i) {
      const DenseSignals& signals = expected.at(list.items[i]);
      for (size_t place = 0; place < signals.size(); ++place) {
        ASSERT_NEAR(list.signals[i][place], std::log(signals[place]), 0.005)
            << "signal " << place << " of " << list.items[i] << " for " << asker;
      }
    }
  }
}

TEST(Signals, OfWalksAgreeWithDenseAlgebraForVerticesAndBasketsOnAChangedGraph) {
  TestEdges two_sided = RandomEdges(30, 1, 2);
  for (int64_t& target : two_sided.targets) target += 30;
  for (int64_t source = 1; source < 30; ++source) two_sided.Add(source, 30 + source % 4);
  for (const TestEdges& edges : {RandomEdges(60, 1, 1), two_sided}) {
    LiveGraph graph(std::make_shared<const Graph>(edges.Build()));
    const auto last = static_cast<VertexId>(graph.names().size() - 1);
    graph.SetWeight(2, last, 7);
    const Dense weights = Dense::OfAdjacency(graph.Fold({}, TestExecution()).adjacency());
    Reach reach(graph, kUsualWeight, /*is_two_sided=*/false);
    for (VertexId v = 0; v <= last; v += 4)
      ExpectSignalsOfAlgebra(reach, weights, v, reach.EdgesOf(v));
    ExpectSignalsOfAlgebra(reach, weights, kNoVertex, {{last, 1}});
    ExpectSignalsOfAlgebra(reach, weights, kNoVertex, {{last - 9, 0.2}, {last, 40}});
  }
}

TEST(Signals, OfVectorsAreCosinesToTheAskerAndToTheMeanDirectionOfItsOwn) {
  const std::vector<std::array<float, 2>> vectors = {{5, 0}, {0, 0.1F}, {3, 4}, {0, 0}};
  Shortlist list{.own = {0, 1}, .items = {2, 3, 4}, .signals = std::vector<Signals>(3)};
  list.AddCosines(std::array<float, 2>{0, -2}, 2,
                  [&](VertexId v) { return v < vectors.size() ? vectors[v].data() : nullptr; });
  EXPECT_FLOAT_EQ(list.signals[0][cue::kCosineToAsker], -0.8F);
  EXPECT_FLOAT_EQ(list.signals[0][cue::kCosineToOwn], 1.4F * std::sqrt(0.5F));
  EXPECT_FLOAT_EQ(list.signals[0][cue::kOwnAgreement], std::sqrt(0.5F));
  for (const size_t without_direction : {1, 2}) {
    EXPECT_EQ(list.signals[without_direction][cue::kCosineToAsker], 0);
    EXPECT_EQ(list.signals[without_direction][cue::kCosineToOwn], 0);
  }
}

// Two hubs share all their leaves, so whole walks would reach each from each.
TEST(Signals, ComeFromOnlySomeOfTheEdgesOfHubs) {
  constexpr int64_t kLeaves = 200'000;
  TestEdges edges = StarEdges(kLeaves);
  for (int64_t leaf = 1; leaf <= kLeaves; ++leaf) edges.Add(kLeaves + 1, leaf);
  const LiveGraph graph(std::make_shared<const Graph>(edges.Build()));
  Reach reach(graph, 1, /*is_two_sided=*/false);
  for (const VertexId asker : {0, 7}) {
    reach.Walk(asker, reach.EdgesOf(asker));
    int64_t reached = 0;
    reach.Best(1, [&](VertexId /*v*/) { return ++reached < 0; });
    EXPECT_GT(reached, 0);
    EXPECT_LT(reached, kLeaves / 2);
  }
}

}  // namespace
}  // namespace schurvec
