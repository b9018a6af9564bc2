#include "core/embed/partly_coarsened.h"

#include "core/embed/named_vectors.h"
#include "tests/support/embedded.h"

namespace schurvec {
namespace {

int64_t KeyOf(VertexId origin) { return -7 * int64_t{origin}; }

// What is left of `graph` at a max degree of 2, with its vertices in falling order.
PartlyCoarsened AfterSomeCoarsening(const Graph& graph, const TerminalSet& terminals) {
  const SlackGraph kept = Must(Coarsen(graph, terminals, {.max_degree = 2}, TestExecution())).kept;
  EXPECT_LT(kept.vertex_count(), graph.vertex_count() * 3 / 4);
  PartlyCoarsened partly(graph.total_weight());
  TestEdges edges;
  for (auto v = static_cast<VertexId>(kept.vertex_count()); v-- > 0;) {
    const VertexId origin = kept.origins[v];
    Must(partly.AddVertex({KeyOf(origin), graph.names().Name(origin), kept.slack[v],
                           graph.adjacency().WeightedDegree(origin),
                           std::ranges::binary_search(terminals.vertices(), origin)}));
    kept.adjacency.ForEachNeighbor(v, [&](VertexId u, double weight) {
      if (u < v) edges.Add(KeyOf(origin), KeyOf(kept.origins[u]), weight);
    });
  }
  Must(partly.AddEdges(edges.sources, edges.targets, edges.weights));
  return partly;
}

TEST(PartlyCoarsened, GivesTheOriginalGraphsMatrixHoweverFarItGoesOn) {
  const Graph graph = RandomEdges(240, 3, 1).Build();
  const TerminalSet terminals = RandomTerminals(graph, 30);
  const Dense want = ScaledWalkSums(graph, 0.9)
                         .Block(terminals.vertices(), terminals.vertices())
                         .TruncatedLog()
                         .EmbeddingGram(30);
  for (const int64_t max_degree : {0U, 5U, kAnyDegree}) {
    const Pipeline pipeline = Must(ResolveOptions({.max_degree = max_degree,
                                                   .context = Context{Context::Kind::kTerminals},
                                                   .tolerance = 1e-4}));
    const NamedVectors made =
        Must(AfterSomeCoarsening(graph, terminals).Embed(pipeline, TestExecution()));
    const Embedding& embedding = made.embedding;
    const Dense vectors = Dense::OfRows(embedding.vectors, embedding.dimension);
    EXPECT_LT(RelativeError(vectors * vectors.Transposed(), want), 1e-3);
    EXPECT_EQ(made.names.Name(29), graph.names().Name(terminals.vertices()[29]));
  }
}

TEST(PartlyCoarsened, GivesThePooledVectorsOfTheSameCoarseGraph) {
  const Graph graph = RandomEdges(400, 2, 2).Build();
  const TerminalSet terminals = RandomTerminals(graph, 60);
  const Embedded whole(graph, terminals,
                       {.max_degree = 2, .method = Method::kPooled, .tolerance = 1e-4});
  const Embedding embedding =
      Must(AfterSomeCoarsening(graph, terminals).Embed(whole.input.pipeline, TestExecution()))
          .embedding;
  EXPECT_LT(RelativeError(Dense::OfRows(embedding.vectors, embedding.dimension), whole.Vectors()),
            1e-2);
}

TEST(PartlyCoarsened, RefusesWhatIsNoGraphWithSlack) {
  PartlyCoarsened partly(1);
  Must(partly.AddVertex({1, "a", 0.1, 1, true}));
  Must(partly.AddVertex({2, "b", 0.1, 1, false}));
  EXPECT_FALSE(partly.AddVertex({2, "c", 0.1, 1, false}).ok());
  EXPECT_FALSE(partly.AddVertex({3, "c", -0.1, 1, false}).ok());
  for (const auto& [target, weight] : {std::pair(1, 1.0), {3, 1.0}, {2, 0.0}, {2, -1.0}}) {
    TestEdges edge;
    edge.Add(1, target, weight);
    EXPECT_FALSE(partly.AddEdges(edge.sources, edge.targets, edge.weights).ok());
  }
  Must(partly.AddVertex({3, "a", 0.1, 1, false}));
  EXPECT_THAT(std::move(partly).Embed({}, TestExecution()).status().ToString(),
              testing::HasSubstr("share a name"));
}

}  // namespace
}  // namespace schurvec
