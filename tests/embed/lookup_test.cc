#include "core/embed/lookup.h"

#include "core/embed/queries/nearest.h"
#include "tests/support/embedded.h"
#include "tests/support/instruction_sets.h"

namespace schurvec {
namespace {

Dense LookUp(const Embedded& run, const std::vector<LookupQuery>& queries) {
  const VertexLookup lookup = Must(VertexLookup::Create(run.input, run.embedding, TestExecution()));
  return Dense::OfRows(Must(lookup.Vectors(queries, TestExecution())), run.embedding.dimension);
}

Dense BasisOf(const Embedded& run) {
  return Dense::OfRows(run.embedding.basis, run.embedding.rank());
}

TEST(Lookup, MatchesTheOriginalGraphForKeptAndEliminatedVertices) {
  const Graph graph = RandomEdges(400, 2, 1).Build();
  const std::vector<VertexId> all = FirstVertices(400);
  const TerminalSet terminals = RandomTerminals(graph, 60);
  for (const uint32_t context_size : {40, 90}) {
    const Embedded run(graph, terminals,
                       {.max_degree = 4,
                        .dimension = 16,
                        .context = Context{Context::Kind::kSample, context_size},
                        .tolerance = 1e-4});
    ASSERT_GT(run.coarse.kept.vertex_count(), 90);
    ASSERT_GT(run.coarse.eliminated.vertices.size(), 100);
    const Dense want =
        ScaledWalkSums(graph, 0.9).Block(all, run.embedding.context).TruncatedLog() * BasisOf(run);
    const Dense got = LookUp(run, {all.begin(), all.end()});
    EXPECT_LT(RelativeError(got, want), 1e-4);
    EXPECT_EQ(RelativeError(got.Block(terminals.vertices(), FirstVertices(16)), run.Vectors()), 0);

    const VertexId eliminated = run.coarse.eliminated.vertices[50];
    EXPECT_LT(
        RelativeError(LookUp(run, {eliminated}), want.Block({&eliminated, 1}, FirstVertices(16))),
        2e-4);
  }
}

TEST(Lookup, GivesManyQueriesWhatItGivesAFew) {
  const Graph graph = RandomEdges(900, 2, 3).Build();
  const TerminalSet terminals = RandomTerminals(graph, 100);
  const Embedded run(graph, terminals,
                     {.max_degree = 2,
                      .dimension = 16,
                      .context = Context{Context::Kind::kSample, 530},
                      .tolerance = 1e-4});
  ASSERT_EQ(run.embedding.context.size(), 530);
  const std::vector<VertexId> all = FirstVertices(900);
  std::vector<LookupQuery> few(all.begin(), all.end());
  few.emplace_back(NewVertex{{run.embedding.context[0], 1}});
  std::vector<LookupQuery> many;
  for (int i = 0; i < 3; ++i) many.insert(many.end(), few.begin(), few.end());
  EXPECT_LT(RelativeError(LookUp(run, many).Block(FirstVertices(few.size()), FirstVertices(16)),
                          LookUp(run, few)),
            2e-4);
}

TEST(Lookup, GivesTheSameBytesWithTheSystemThatEmbedKept) {
  const Graph graph = GridEdges(30, 30).Build();
  const TerminalSet terminals = RandomTerminals(graph, 600);
  const Embedded run(graph, terminals, {.max_degree = 2, .dimension = 8});
  const auto system = std::make_shared<LinearSystem>();
  const Embedding embedding = Must(Embed(run.input, TestExecution(), system.get()));
  ASSERT_EQ(system->row_count(), run.coarse.kept.vertex_count());
  ASSERT_LT(system->core_size(), system->row_count());

  const std::vector<VertexId> all = FirstVertices(900);
  const std::vector<LookupQuery> queries(all.begin(), all.end());
  const VertexLookup with =
      Must(VertexLookup::Create(run.input, embedding, TestExecution(), system));
  const VertexLookup without = Must(VertexLookup::Create(run.input, embedding, TestExecution()));
  EXPECT_EQ(Must(with.Vectors(queries, TestExecution())),
            Must(without.Vectors(queries, TestExecution())));
}

TEST(Lookup, GivesANewVertexOneStepToItsNeighbours) {
  const Graph graph = RandomEdges(200, 1, 2).Build();
  const TerminalSet terminals = RandomTerminals(graph, 50);
  const Embedded run(graph, terminals, {.max_degree = 3, .dimension = 8, .tolerance = 1e-4});
  const NewVertex edges = {{terminals.vertices()[0], 1}, {199, 2}, {0, 4}, {199, 1}};
  Dense step(1, 200);
  for (const auto [u, weight] : edges) step(0, u) += 0.9 * weight / 8 * graph.total_weight();
  const Dense row = (step * WalkMatrix(graph, 0.9).Inverse()).TruncatedLog();
  EXPECT_LT(RelativeError(LookUp(run, {edges}),
                          row.Block(FirstVertices(1), run.embedding.context) * BasisOf(run)),
            2e-4);
}

TEST(Lookup, GivesZerosToWhatNoWalkReaches) {
  const Graph graph = GraphOf("a-b b-c x-y");
  const TerminalSet terminals({0, 1});
  const Embedded run(graph, terminals, {});
  EXPECT_EQ(LookUp(run, {VertexId{3}, NewVertex{{4, 1}}, NewVertex{{0, 0}}}).Norm(), 0);
}

TEST(NearestRows, AgreesWithBruteForce) {
  constexpr size_t kDimension = 37;
  Random random(3);
  std::vector<float> rows(5000 * kDimension);
  for (size_t i = kDimension; i < rows.size(); ++i) {
    rows[i] = static_cast<float>(random.Uniform() - 0.5);
  }
  const auto row_at = [&](size_t i) { return std::span(rows).subspan(i * kDimension, kDimension); };
  const Dense dots = Dense::OfRows(rows, kDimension) * Dense::OfRows(row_at(9), 1);

  for (const Similarity similarity : {Similarity::kCosine, Similarity::kDotProduct}) {
    std::vector<std::pair<double, size_t>> want;
    for (size_t i = 1; i < 5000; ++i) {
      const double lengths = Dense::OfRows(row_at(i), 1).Norm() * std::sqrt(dots(9, 0));
      if (i != 9)
        want.emplace_back(-dots(i, 0) / (similarity == Similarity::kCosine ? lengths : 1), i);
    }
    std::ranges::sort(want);
    ForEachInstructionSet([&] {
      const std::vector<NearRow> got =
          NearestRows(rows, row_at(9), similarity, 10, 9, TestExecution());
      ASSERT_EQ(got.size(), 10);
      for (size_t i = 0; i < 10; ++i) {
        EXPECT_EQ(got[i].row, want[i].second);
        EXPECT_NEAR(got[i].similarity, -want[i].first, 1e-6);
      }
    });
  }
}

}  // namespace
}  // namespace schurvec
