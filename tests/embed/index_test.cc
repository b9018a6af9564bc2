#include "core/embed/index/index.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/base/random.h"
#include "core/base/thread_pool.h"
#include "core/embed/index/build.h"
#include "core/embed/index/local_index.h"
#include "core/embed/lookup.h"
#include "core/embed/methods/pooled/cells.h"
#include "core/embed/methods/rows.h"
#include "core/embed/options.h"
#include "core/embed/queries/nearest.h"
#include "core/generate/synthetic.h"
#include "core/graph/adjacency.h"
#include "core/graph/graph.h"
#include "core/graph/graph_change.h"
#include "core/graph/live_graph.h"
#include "gtest/gtest.h"
#include "tests/support/dense_reference.h"
#include "tests/support/graphs.h"
#include "tests/support/status_matchers.h"

namespace schurvec {
namespace {

// An index in this process, changed and asked by names.
class TestIndex {
 public:
  explicit TestIndex(Graph graph, const RequestedOptions& options = {},
                     const Execution& execution = TestExecution())
      : local_(Must(BuildIndex(std::make_shared<const Graph>(std::move(graph)),
                               Must(ResolveIndexOptions(options)), {}, execution))) {}

  Index now() const { return local_.snapshot().index; }

  void Change(GraphChange::Kind kind, const TestEdges& edges) {
    GraphChange change;
    Must(change.Add(kind, edges.Batch()));
    Update(change);
  }

  void Update(const GraphChange& change, bool quick = true) {
    ChangeReport report;
    Must(local_.Update(change, quick, /*dry_run=*/false, report, TestExecution()));
  }

  VertexId IdOf(int64_t name) const {
    return now().graph().names().Find(absl::StrCat(name)).value();
  }

  Array<float> VectorOf(int64_t name) const {
    const LookupQuery query = IdOf(name);
    return Must(now().Vectors({&query, 1}, TestExecution()));
  }

  // The edges of `like`, given to `to`.
  TestEdges EdgesLike(int64_t like, int64_t to) const {
    TestEdges edges;
    const LiveGraph graph = now().graph();
    graph.ForEachNeighbor(IdOf(like), [&](VertexId u, double weight) {
      edges.Add(to, std::stoll(graph.names().Name(u)), weight);
    });
    return edges;
  }

 private:
  LocalIndex local_;
};

double CosineOf(const Array<float>& a, const Array<float>& b) {
  return SimilarityOf(a, b, Similarity::kCosine);
}

Graph Communities(int64_t vertices) {
  return Must(Generate({.shape = Shape::kCommunities, .vertices = vertices, .edges = 5 * vertices},
                       TestExecution()))
      .graph;
}

// Against (1 - theta) (I - theta D^-1 A)^-1 times the cells, for a graph without lone vertices.
double ErrorOfRows(const Index& index) {
  const size_t count = index.graph().names().id_limit();
  const size_t cells = index.tables().pooling.shares.size();
  const double theta = index.tables().frame.pipeline.coarsen.theta;
  Dense rule = Dense::Diagonal(std::vector<double>(count, 1));
  Dense ends(count, cells);
  Dense rows(count, cells);
  for (VertexId v = 0; v < count; ++v) {
    index.graph().ForEachNeighbor(
        v, [&](VertexId u, double weight) { rule(v, u) -= theta * weight / index.DegreeOf(v); });
    ends(v, index.CellOf(v)) = 1 - theta;
    const Array<float> row = index.RowOf(v);
    for (size_t cell = 0; cell < cells; ++cell) rows(v, cell) = row[cell];
  }
  return RelativeError(rows, rule.Inverse() * ends);
}

TEST(Index, RowsAgreeWithADenseSolveBeforeAndAfterChanges) {
  for (const uint64_t seed : {1, 2}) {
    TestIndex index(RandomEdges(400, 2, seed).Build(),
                    {.context = Context{Context::Kind::kSample, 40}, .tolerance = 1e-4});
    EXPECT_LT(ErrorOfRows(index.now()), 5e-3);
    Random random(seed);
    for (int64_t step = 0; step < 60; ++step) {
      const auto u = static_cast<int64_t>(step % 3 == 0 ? 1000 + step : random.Below(400));
      index.Change(GraphChange::kIncrement,
                   {{u}, {static_cast<int64_t>(random.Below(400))}, {random.Uniform() + 0.1}});
    }
    EXPECT_LT(ErrorOfRows(index.now()), 0.07);
    index.Update({}, /*quick=*/false);
    EXPECT_LT(ErrorOfRows(index.now()), 5e-3);
  }
}

// Of the rule itself, in a graph that is too large for a dense solve but is really coarsened.
TEST(Index, RowsOfEliminatedVerticesObeyTheRule) {
  const Index index = TestIndex(Communities(40'000),
                                {.context = Context{Context::Kind::kSample, 64}, .tolerance = 1e-3})
                          .now();
  ASSERT_LT(index.tables().stored.size(), 36'000);
  double worst = 0;
  for (VertexId v = 0; v < 40'000; v += 97) {
    if (index.CellOf(v) == pooled::kNoCell) continue;
    Array<float> off = index.RowOf(v);
    off[index.CellOf(v)] -= 0.1F;
    index.graph().ForEachNeighbor(v, [&](VertexId u, double weight) {
      const Array<float> row = index.RowOf(u);
      for (size_t c = 0; c < row.size(); ++c)
        off[c] -= static_cast<float>(0.9 * weight / index.DegreeOf(v) * row[c]);
    });
    worst = std::max(worst, std::sqrt(SquaredLength(off)));
  }
  EXPECT_LT(worst, 0.01);
}

TEST(Index, AVertexEndsUpBesideTheOneWhoseEdgesItTakes) {
  TestIndex index(Communities(30'000));
  std::array<std::vector<double>, 3>
      cosines;  // A vertex that trades, a new one, and a leaf of that.
  for (int64_t i = 0; i < 21; ++i) {
    const int64_t like = 5000 + 997 * i;
    const int64_t trader = like + 400;
    const int64_t added = 100'000 + i;
    index.Change(GraphChange::kRemove, index.EdgesLike(trader, trader));
    EXPECT_EQ(SquaredLength(index.VectorOf(trader)), 0);
    index.Change(GraphChange::kSet, index.EdgesLike(like, trader));
    index.Change(GraphChange::kSet, index.EdgesLike(like, added));
    cosines[0].push_back(CosineOf(index.VectorOf(trader), index.VectorOf(like)));
    cosines[1].push_back(CosineOf(index.VectorOf(added), index.VectorOf(like)));
    index.Change(GraphChange::kSet, {{added + 1000}, {added}, {1}});
    cosines[2].push_back(CosineOf(index.VectorOf(added + 1000), index.VectorOf(like)));
  }
  EXPECT_GE(Median(cosines[0]), 0.9);
  EXPECT_GE(Median(cosines[1]), 0.9);
  EXPECT_GE(Median(cosines[2]), 0.75);
}

TEST(Index, AddingAnEdgeAndRemovingItRestoresTheVectors) {
  TestIndex index(Communities(30'000));
  for (int64_t u = 3; u < 30'000; u += 1499) {
    const TestEdges edge{{u}, {29'999 - u}, {1}};
    const Array<float> before = index.VectorOf(u);
    const Index snapshot = index.now();
    index.Change(GraphChange::kSet, edge);
    EXPECT_NE(index.VectorOf(u), before);
    const LookupQuery query = index.IdOf(u);
    EXPECT_EQ(Must(snapshot.Vectors({&query, 1}, TestExecution())), before);
    index.Change(GraphChange::kRemove, edge);
    EXPECT_GT(CosineOf(index.VectorOf(u), before), 0.99) << u;
  }
}

TEST(Index, ADecayAloneChangesNoVector) {
  TestIndex index(RandomEdges(3000, 1, 4).Build());
  std::vector<Array<float>> before;
  for (int64_t v = 0; v < 3000; v += 100) before.push_back(index.VectorOf(v));
  GraphChange change;
  change.fading.decay = 0.01;
  index.Update(change);
  for (int64_t v = 0; v < 3000; v += 100) {
    EXPECT_GT(CosineOf(index.VectorOf(v), before[v / 100]), 0.999);
    EXPECT_NEAR(SquaredLength(index.VectorOf(v)) / SquaredLength(before[v / 100]), 1, 0.02);
  }
}

TEST(Index, EveryVertexWithAnEdgeHasAVectorInEveryComponent) {
  TestEdges edges;
  for (int64_t v = 0; v < 3000; v += 2) edges.Add(v, v + 1);
  TestIndex index(edges.Build());
  index.Change(GraphChange::kSet, {{5000}, {5001}, {1}});
  for (const int64_t v : {0, 1234, 2998, 5000})
    EXPECT_GT(CosineOf(index.VectorOf(v), index.VectorOf(v + 1)), 0.3) << v;
}

TEST(Index, HasTheSameBytesOnAnyNumberOfThreads) {
  ThreadPool alone(1);
  EXPECT_EQ(TestIndex(Communities(25'000), {}, Execution(alone)).VectorOf(77),
            TestIndex(Communities(25'000)).VectorOf(77));
}

}  // namespace
}  // namespace schurvec
