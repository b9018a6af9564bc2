#include "core/embed/frame.h"

#include <algorithm>

#include "core/embed/lookup.h"
#include "core/embed/queries/nearest.h"
#include "tests/support/embedded.h"

namespace schurvec {
namespace {

// A graph, its terminals by name, and their embedding: afresh, or in the frame of `base`.
struct Version {
  Version(const TestEdges& edges, const std::vector<int64_t>& terminal_names,
          const Pipeline& options, const Version* base = nullptr)
      : graph(edges.Build()),
        names({terminal_names.begin(), terminal_names.end()}, {}),
        terminals(Find(terminal_names)),
        coarse(Must(Coarsen(graph, terminals, options.coarsen, TestExecution()))),
        input{graph, terminals, coarse, options},
        embedding(Must(base == nullptr ? Embed(input, TestExecution())
                                       : EmbedInFrame(input, base->AsBase(), TestExecution()))) {}

  std::vector<VertexId> Find(const std::vector<int64_t>& wanted) const {
    std::vector<VertexId> vertices;
    vertices.reserve(wanted.size());
    for (const int64_t name : wanted) vertices.push_back(graph.names().Find(name).value_or(0));
    return vertices;
  }
  FrameBase AsBase() const { return {names, embedding}; }
  FrameFit Fit() const { return embedding.frame_fit.value_or(FrameFit{}); }
  Dense Vectors() const { return Dense::OfRows(embedding.vectors, embedding.dimension); }
  Dense Placed(int64_t name) const {
    const VertexLookup lookup = Must(VertexLookup::Create(input, embedding, TestExecution()));
    const LookupQuery query = Find({name})[0];
    return Dense::OfRows(Must(lookup.Vectors({&query, 1}, TestExecution())), embedding.dimension);
  }

  Graph graph;
  VertexNames names;
  TerminalSet terminals;
  CoarseGraph coarse;
  EmbedInput input;
  Embedding embedding;
};

std::vector<int64_t> EveryThird(int64_t begin, int64_t end) {
  std::vector<int64_t> names;
  for (int64_t name = begin; name < end; name += 3) names.push_back(name);
  return names;
}

Pipeline SmallPipeline(Method method) {
  return Must(ResolveOptions({.method = method, .dimension = 16}));
}

TEST(Frame, GivesAnUnchangedGraphItsVectorsAgain) {
  const TestEdges edges = RandomEdges(600, 2, 1);
  for (const Method method : {Method::kPooled, Method::kNetMfSc, Method::kLine}) {
    const Version first(edges, EveryThird(0, 600), SmallPipeline(method));
    const Version again(edges, EveryThird(0, 600), SmallPipeline(method), &first);
    EXPECT_LT(RelativeError(again.Vectors(), first.Vectors()), 1e-4) << NameOf(method);
    EXPECT_EQ(again.Fit().shared_terminals, 200);
    EXPECT_LT(again.Fit().drift, 1e-6);
  }
}

TEST(Frame, UndoesATurnOfBareVectorsAndLookupsFollow) {
  const TestEdges edges = RandomEdges(600, 1, 2);
  for (const Method method : {Method::kPooled, Method::kNetMfSc}) {
    Version base(edges, EveryThird(0, 600), SmallPipeline(method));
    const Dense turn = Dense::Of(
        16, 16, [](size_t i, size_t j) { return (i == (j + 1) % 16 ? 1 : 0) - 2.0 / 16; });
    const Dense want = base.Vectors() * turn;
    const Dense want_placed = base.Placed(1) * turn;
    base.embedding = {.dimension = 16, .vectors = base.embedding.vectors};
    for (size_t i = 0; i < base.embedding.vectors.size(); ++i) {
      base.embedding.vectors[i] = static_cast<float>(1e25 * want(i / 16, i % 16));
    }

    const Version turned(edges, EveryThird(0, 600), SmallPipeline(method), &base);
    const Version next(edges, EveryThird(0, 600), SmallPipeline(method), &turned);
    for (const Version* version : {&turned, &next}) {
      EXPECT_LT(RelativeError(version->Vectors(), want), 1e-4);
      EXPECT_LT(RelativeError(version->Placed(1), want_placed), 1e-4);
    }
  }
}

TEST(Frame, KeepsAlmostEveryPooledVectorWhenALeafIsAdded) {
  TestEdges edges = RandomEdges(6000, 1, 3);
  const Pipeline pipeline = Must(ResolveOptions({.method = Method::kPooled}));
  const Version before(edges, EveryThird(0, 6000), pipeline);
  edges.Add(-1, 5000);
  const Version after(edges, EveryThird(0, 6000), pipeline, &before);
  size_t moved = 0;
  for (size_t row = 0; row < 2000; ++row) {
    moved += static_cast<size_t>(SimilarityOf(before.embedding.Row(row), after.embedding.Row(row),
                                              Similarity::kCosine) < 0.99);
  }
  EXPECT_LT(moved, 20);
}

TEST(Frame, WarnsOfDriftAndRefusesTooFewSharedTerminals) {
  const Pipeline pipeline = SmallPipeline(Method::kPooled);
  const Version base(GridEdges(30, 20), EveryThird(0, 300), pipeline);
  const Version other(BarbellEdges(300, 1), EveryThird(150, 600), pipeline, &base);
  EXPECT_EQ(other.Fit().shared_terminals, 50);
  EXPECT_THAT(other.embedding.warnings, testing::ElementsAre(testing::HasSubstr("fresh frame")));

  const TerminalSet few(other.Find(EveryThird(255, 600)));
  EXPECT_TRUE(IsRefused(CheckFrame(base.AsBase(), other.graph, few),
                        "has 15 of the 115 terminals and must have at least 16"));
}

TEST(Frame, TakesItsOptionsFromTheBase) {
  const Pipeline base = Must(
      ResolveOptions({.theta = 0.8, .method = Method::kPooled, .dimension = 16, .embed_seed = 3}));
  const Pipeline same = Must(ResolveOptionsInFrame({.dimension = 16, .tolerance = 0.1}, base));
  EXPECT_EQ(same.coarsen.theta, 0.8);
  EXPECT_EQ(same.embed.seed, 3);
  EXPECT_EQ(same.embed.tolerance, 0.1);
  EXPECT_TRUE(IsRefused(ResolveOptionsInFrame({.theta = 0.9}, base), "has theta 0.8"));
  EXPECT_TRUE(IsRefused(ResolveOptionsInFrame({.embed_seed = 4}, base), "has seed 3"));
  EXPECT_TRUE(IsRefused(ResolveOptionsInFrame({.rounds = 4}, base), "does not use rounds"));
  EXPECT_EQ(Must(ResolveOptionsInFrame({}, 24)).embed.dimension, 24);
  EXPECT_TRUE(IsRefused(ResolveOptionsInFrame({.dimension = 8}, 24), "has dimension 24"));
}

}  // namespace
}  // namespace schurvec
