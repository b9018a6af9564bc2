#include "core/graph/graph_change.h"

#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "tests/support/graphs.h"

namespace schurvec {
namespace {

using Pair = std::pair<std::string, std::string>;

// The batch refers to `pair` and `weights`.
template <typename Take>
void Send(const Pair& pair, std::span<const double> weights, Take take) {
  const std::array<absl::string_view, 2> ends = {pair.first, pair.second};
  Must(take(EdgeBatch{
      .source_names = {ends.data(), 1}, .target_names = {&ends[1], 1}, .weights = weights}));
}

// A graph as plain containers, changed one pair at a time.
class Model {
 public:
  void Set(const Pair& pair, double weight) {
    counts_.added_vertices += vertices_.insert(pair.first).second;
    counts_.added_vertices += vertices_.insert(pair.second).second;
    if (weight == 0 || pair.first == pair.second) {
      counts_.removed_edges += edges_.erase(pair);
      return;
    }
    const double old = std::exchange(edges_[pair], weight);
    counts_.added_edges += old == 0;
    counts_.reweighted_edges += old != 0 && old != weight;
  }

  void Remove(const Pair& pair) {
    ++(edges_.erase(pair) > 0 ? counts_.removed_edges : counts_.missing_edges);
  }

  ChangeCounts TakeCounts() { return std::exchange(counts_, {}); }

  Graph Upload() const {
    GraphBuilder builder;
    const auto add = [&](const EdgeBatch& batch) { return builder.Add(batch); };
    for (const std::string& vertex : vertices_) Send({vertex, vertex}, {}, add);
    for (const auto& [pair, weight] : edges_) Send(pair, {&weight, 1}, add);
    return Must(std::move(builder).Build(TestExecution()));
  }

 private:
  std::set<std::string> vertices_;
  std::map<Pair, double> edges_;
  ChangeCounts counts_;
};

// Small, negative and huge integers, and text that sorts on both sides of them.
std::string RandomName(Random& random, uint64_t range) {
  constexpr std::array kPrefixes = {"", "", "-1", "9000000000", "0", "v"};
  return absl::StrCat(kPrefixes.at(random.Below(kPrefixes.size())), random.Below(range));
}

GraphChange RandomChange(Random& random, uint64_t range, bool weighted, Model& model) {
  GraphChange::Builder builder;
  std::set<Pair> used;
  for (uint64_t left = random.Below(40); left > 0; --left) {
    const Pair given = {RandomName(random, range), RandomName(random, range)};
    const Pair pair = std::minmax(given.first, given.second);
    if (!used.insert(pair).second) continue;
    const double weight = weighted ? static_cast<double>(random.Below(4)) / 2 : 1;
    const std::span<const double> weights(&weight, weighted ? 1 : 0);
    if (random.Below(2) == 0) {
      model.Set(pair, weight);
      Send(given, weights, [&](const EdgeBatch& batch) { return builder.Add(batch); });
    } else {
      model.Remove(pair);
      Send(given, weights, [&](const EdgeBatch& batch) { return builder.Remove(batch); });
    }
  }
  return Must(std::move(builder).Build(TestExecution()));
}

auto Tied(const ChangeCounts& counts) {
  return std::tuple(counts.added_vertices, counts.added_edges, counts.reweighted_edges,
                    counts.removed_edges, counts.missing_edges);
}

TEST(GraphChange, AnySeriesGivesTheFingerprintOfAnUpload) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    Model model;
    model.Set({"1", "v1"}, 1);
    model.TakeCounts();
    Graph graph = model.Upload();
    for (int step = 0; step < 20; ++step) {
      // Never weighted, always weighted, or by turns, so that the weights can come and go.
      const bool weighted = seed % 3 == 2 ? step % 10 == 1 : seed % 3 == 1;
      const GraphChange change = RandomChange(random, 1 + seed % 4 * step / 8, weighted, model);
      ChangedGraph changed = Must(change.ApplyTo(graph, TestExecution()));
      ASSERT_EQ(changed.graph.fingerprint(), model.Upload().fingerprint()) << seed << " " << step;
      ASSERT_EQ(Tied(changed.counts), Tied(model.TakeCounts())) << seed << " " << step;
      ASSERT_LE(changed.graph.bytes(), change.PeakBytes(graph));
      graph = std::move(changed.graph);
      ASSERT_EQ(Must(change.ApplyTo(graph, TestExecution())).graph.fingerprint(),
                graph.fingerprint());
    }
  }
}

absl::StatusOr<ChangedGraph> Changed(absl::string_view graph, const TestEdges& added,
                                     const TestEdges& removed = {}) {
  GraphChange::Builder builder;
  Must(builder.Add(added.Batch()));
  Must(builder.Remove(removed.Batch()));
  return Must(std::move(builder).Build(TestExecution())).ApplyTo(GraphOf(graph), TestExecution());
}

TEST(GraphChange, RepeatsMergeAsInAnUploadAndThenReplaceTheOldWeight) {
  const TestEdges added{{1, 1, 2, 2}, {2, 2, 1, 1}, {2, 3, 4, 0}};
  EXPECT_EQ(Must(Changed("1-2:100", added)).graph.total_weight(), 5);
}

TEST(GraphChange, RefusesAPairThatIsAddedAndRemovedInEitherDirection) {
  for (const double weight : {0, 1}) {
    EXPECT_TRUE(IsRefused(Changed("1-2", {{7}, {8}, {weight}}, {{8}, {7}, {1}}),
                          "7–8 is both added and removed"));
  }
}

TEST(GraphChange, RefusesWeightsThatOverflowTogether) {
  EXPECT_TRUE(IsRefused(Changed("1-2:4e307", {{2}, {3}, {4e307}}), "add up to more"));
}

}  // namespace
}  // namespace schurvec
