#include "core/graph/graph_change.h"

#include <map>
#include <memory>
#include <set>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/graph/edge_batch.h"
#include "core/graph/events.h"
#include "core/graph/live_graph.h"
#include "tests/support/graphs.h"

namespace schurvec {
namespace {

using Pair = std::pair<std::string, std::string>;

// The batch refers to `pair` and `weights`.
template <typename Take>
void Send(const Pair& pair, std::span<const double> weights, const Take& take) {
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

  void Increment(const Pair& pair, double amount) {
    const auto found = edges_.find(pair);
    Set(pair, std::max(0.0, amount + (found == edges_.end() ? 0 : found->second)));
  }

  void Erase(const std::string& vertex) {
    ++(vertices_.erase(vertex) > 0 ? counts_.removed_vertices : counts_.missing_vertices);
    counts_.removed_edges += std::erase_if(edges_, [&](const auto& edge) {
      return edge.first.first == vertex || edge.first.second == vertex;
    });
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
  GraphChange change;
  const std::string erased = random.Below(2) == 0 ? RandomName(random, range) : "1";
  if (erased != "1") {
    model.Erase(erased);
    Must(change.Erase(erased));
  }
  std::set<Pair> used;
  for (uint64_t left = random.Below(40); left > 0; --left) {
    const Pair given = {RandomName(random, range), RandomName(random, range)};
    const Pair pair = std::minmax(given.first, given.second);
    if (!used.insert(pair).second || pair.first == erased || pair.second == erased) continue;
    const auto kind =
        static_cast<GraphChange::Kind>(!weighted ? 2 * random.Below(2) : random.Below(3));
    const double weight = !weighted ? 1
                                    : static_cast<double>(random.Below(4)) / 2 -
                                          (kind == GraphChange::kIncrement ? 0.5 : 0);
    if (kind == GraphChange::kSet) model.Set(pair, weight);
    if (kind == GraphChange::kIncrement) model.Increment(pair, weight);
    if (kind == GraphChange::kRemove) model.Remove(pair);
    Send(given, {&weight, weighted ? 1U : 0U},
         [&](const EdgeBatch& batch) { return change.Add(kind, batch); });
  }
  return change;
}

auto Tied(const ChangeCounts& counts) {
  return std::tuple(counts.added_vertices, counts.added_edges, counts.reweighted_edges,
                    counts.removed_edges, counts.missing_edges, counts.removed_vertices,
                    counts.missing_vertices);
}

TEST(GraphChange, AnySeriesGivesTheFingerprintOfAnUpload) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    Model model;
    model.Set({"1", "v1"}, 1);
    model.TakeCounts();
    LiveGraph graph(std::make_shared<const Graph>(model.Upload()));
    for (int step = 0; step < 20; ++step) {
      // Never weighted, always weighted, or by turns, so that the weights can come and go.
      const bool weighted = seed % 3 == 2 ? step % 10 == 1 : seed % 3 == 1;
      const GraphChange change = RandomChange(random, 1 + seed % 4 * step / 8, weighted, model);
      ChangeReport report;
      const auto whole =
          std::make_shared<const Graph>(Must(change.ApplyTo(graph, report, TestExecution())));
      ASSERT_EQ(whole->fingerprint(), model.Upload().fingerprint()) << seed << " " << step;
      ASSERT_EQ(Tied(report.counts), Tied(model.TakeCounts())) << seed << " " << step;
      ASSERT_LE(whole->bytes(), change.PeakBytes(graph));

      // Mostly the change is laid over the others, as a quick one is.
      const LiveGraph before = graph;
      const std::string fingerprint_before = before.Fold({}, TestExecution()).fingerprint();
      graph.Apply(Must(change.Resolve(graph)).edits);
      ASSERT_EQ(graph.Fold({}, TestExecution()).fingerprint(), whole->fingerprint());
      ASSERT_EQ(before.Fold({}, TestExecution()).fingerprint(), fingerprint_before);
      if (random.Below(5) == 0) graph = LiveGraph(whole);
      if (change.IsSafeToRepeat()) {
        ASSERT_EQ(Must(change.ApplyTo(graph, report, TestExecution())).fingerprint(),
                  whole->fingerprint());
      }
    }
  }
}

absl::StatusOr<Graph> Changed(absl::string_view graph, const TestEdges& added,
                              const TestEdges& removed = {}, const TestEdges& incremented = {},
                              Fading fading = {}) {
  GraphChange change;
  change.fading = fading;
  SCHURVEC_RETURN_IF_ERROR(change.Add(GraphChange::kSet, added.Batch()));
  SCHURVEC_RETURN_IF_ERROR(change.Add(GraphChange::kRemove, removed.Batch()));
  SCHURVEC_RETURN_IF_ERROR(change.Add(GraphChange::kIncrement, incremented.Batch()));
  ChangeReport report;
  return change.ApplyTo(LiveGraph(std::make_shared<const Graph>(GraphOf(graph))), report,
                        TestExecution());
}

TEST(GraphChange, RepeatsMergeAsInAnUploadAndThenReplaceTheOldWeight) {
  const TestEdges added{{1, 1, 2, 2}, {2, 2, 1, 1}, {2, 3, 4, 0}};
  EXPECT_EQ(Must(Changed("1-2:100", added)).total_weight(), 5);
  EXPECT_EQ(Must(Changed("1-2:100", {}, {}, added)).total_weight(), 109);
}

TEST(GraphChange, FadingComesBeforeTheRest) {
  const Graph faded = Must(Changed("1-2:8 2-3:1 3-4:2", {}, {}, {{2}, {3}, {0.25}}, {0.5, 1}));
  EXPECT_EQ(faded.fingerprint(), GraphOf("1-2:4 2-3:0.25 3-4:1").fingerprint());
}

TEST(GraphChange, RefusesAnIncrementThatIsNotFiniteOrIsAlsoSet) {
  EXPECT_TRUE(IsRefused(Changed("1-2", {}, {}, {{1}, {2}, {-INFINITY}}), "1–2"));
  EXPECT_TRUE(IsRefused(Changed("1-2", {{2}, {1}, {3}}, {}, {{1}, {2}, {1}}),
                        "1–2 is both added and incremented"));
}

TEST(Events, CountInEitherOrderAndInEitherKindOfBatch) {
  GraphBuilder builder;
  const EdgeSink count = CountingEvents([&](const EdgeBatch& batch) { return builder.Add(batch); },
                                        /*directed=*/false);
  Must(count(TestEdges{{9, 10, -3, -20}, {10, 9, -20, -3}, {}}.Batch()));
  for (const Pair& pair : {Pair("10", "9"), {"9", "10"}, {"-3", "-20"}, {"-20", "-3"}})
    Send(pair, {}, count);
  EXPECT_EQ(Must(std::move(builder).Build(TestExecution())).total_weight(), 8);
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
