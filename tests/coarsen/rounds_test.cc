#include "core/coarsen/rounds.h"

#include "core/coarsen/coarsen.h"
#include "core/coarsen/further.h"
#include "tests/support/embedded.h"

namespace schurvec {
namespace {

TEST(Rounds, KeepTheInverseOnKeptVerticesAndRecordTheRest) {
  for (const TestEdges& edges :
       {RandomEdges(300, 3, 1), GridEdges(20, 15), StarEdges(40), CycleEdges(200)}) {
    const Graph graph = edges.Build();
    const TerminalSet terminals = RandomTerminals(graph, 20);
    ShrinkingGraph start(graph.adjacency(), 0.9);
    for (VertexId v = 0; v < graph.vertex_count(); ++v)
      start.slack(v) = 0.1 * graph.adjacency().WeightedDegree(v);
    const CoarseGraph coarse =
        Must(EliminateInRounds({.keep = terminals.vertices(), .few_enough = 0}, std::move(start),
                               graph.names(), TestExecution()));
    const Array<VertexId>& kept = coarse.kept.origins;
    EXPECT_LT(kept.size(), 20 + graph.vertex_count() / 3);
    EXPECT_TRUE(std::ranges::includes(kept, terminals.vertices()));
    const Dense want =
        WalkMatrix(graph, 0.9).Inverse().Block(FirstVertices(graph.vertex_count()), kept);

    Dense got(want.rows(), want.columns());
    const Dense inverse = Dense::OfSlackGraph(coarse.kept).Inverse();
    const EliminationRecord& record = coarse.eliminated;
    for (size_t column = 0; column < kept.size(); ++column) {
      for (size_t i = 0; i < kept.size(); ++i) got(kept[i], column) = inverse(i, column);
      for (auto step = static_cast<VertexId>(record.vertices.size()); step-- > 0;) {
        record.steps.ForEachNeighbor(step, [&](VertexId u, double share) {
          got(record.vertices[step], column) += share * got(u, column);
        });
      }
    }
    EXPECT_LT(RelativeError(got, want), 1e-10);
  }
}

// Too large for a dense inverse, so both go on until only the terminals are left.
TEST(Rounds, AgreeWithEliminationByDegreeAcrossBlocks) {
  const Graph graph = RandomEdges(5000, 2, 2).Build();
  const TerminalSet terminals = RandomTerminals(graph, 30);
  const CoarseGraph coarse = Must(Coarsen(graph, terminals, {.in_rounds = true}, TestExecution()));
  ASSERT_LT(coarse.kept.vertex_count(), 2500);

  ShrinkingGraph rest(coarse.kept.adjacency, 1);
  for (VertexId v = 0; v < coarse.kept.vertex_count(); ++v) rest.slack(v) = coarse.kept.slack[v];
  std::vector<VertexId> keep;
  for (const VertexId t : terminals.vertices()) keep.push_back(coarse.kept.Find(t).value_or(0));
  const CoarseGraph got = Must(Eliminate({.keep = keep}, std::move(rest), TestExecution()));
  const CoarseGraph want =
      Must(Coarsen(graph, terminals, {.max_degree = kAnyDegree}, TestExecution()));
  EXPECT_LT(RelativeError(Dense::OfSlackGraph(got.kept), Dense::OfSlackGraph(want.kept)), 1e-10);
}

TEST(Rounds, LeaveTheSameGraphWithoutARecord) {
  const Graph graph = RandomEdges(5000, 2, 3).Build();
  const TerminalSet terminals = RandomTerminals(graph, 30);
  for (const bool in_rounds : {false, true}) {
    const CoarsenOptions options{.in_rounds = in_rounds};
    const CoarseGraph want = Must(Coarsen(graph, terminals, options, TestExecution()));
    const CoarseGraph got = Must(CoarsenWithoutRecord(graph, terminals, options, TestExecution()));
    EXPECT_FALSE(want.eliminated.vertices.empty());
    EXPECT_TRUE(got.eliminated.vertices.empty());
    EXPECT_EQ(got.kept.origins, want.kept.origins);
    EXPECT_EQ(got.kept.slack, want.kept.slack);
    EXPECT_EQ(got.kept.adjacency.targets, want.kept.adjacency.targets);
    EXPECT_EQ(got.kept.adjacency.weights, want.kept.adjacency.weights);
  }
}

}  // namespace
}  // namespace schurvec
