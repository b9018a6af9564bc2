#include "core/embed/lookup.h"
#include "core/embed/methods/netmf.h"
#include "core/embed/methods/netsmf.h"
#include "tests/support/embedded.h"

namespace schurvec {
namespace {

template <typename SymmetricMatrix>
Dense WrittenOut(const SymmetricMatrix& matrix, size_t size) {
  const Matrix<float> all = Must(matrix.Times(Matrix<float>::Identity(size), TestExecution()));
  return Dense::Of(size, size, std::cref(all));
}

Dense PowerOfDegrees(const Dense& a, double power) {
  std::vector<double> degrees = a.RowSums();
  for (double& degree : degrees) degree = std::pow(degree, power);
  return Dense::Diagonal(degrees);
}

double Volume(const Dense& a) {
  const std::vector<double> degrees = a.RowSums();
  return std::accumulate(degrees.begin(), degrees.end(), 0.0);
}

Dense ExactNetMf(const Dense& a, int window) {
  Dense term = PowerOfDegrees(a, -1);
  const Dense step = term * a;
  Dense sum(a.rows(), a.rows());
  for (int r = 0; r < window; ++r) sum = sum + (term = step * term);
  return (sum * (Volume(a) / window)).TruncatedLog();
}

Dense SpectralNetMf(const Dense& a, int window) {
  const Dense root = PowerOfDegrees(a, -0.5);
  const Dense filtered = (root * a * root).MapTopEigenvalues(256, [&](double value) {
    double sum = 0;
    for (int r = 1; r <= window; ++r) sum += std::pow(value, r);
    return std::max(0.0, sum / window);
  });
  return (root * filtered * root * Volume(a)).TruncatedLog();
}

TEST(WholeMatrix, LineAndShortWindowsAreTheExactSum) {
  const Graph graph = RandomEdges(150, 2, 1).Build();
  const PlainGraph plain(graph.adjacency());
  const Dense a = Dense::OfAdjacency(graph.adjacency());
  EXPECT_LT(RelativeError(WrittenOut(LineMatrix(plain), 150), ExactNetMf(a, 1)), 1e-6);
  for (const int window : {2, 9}) {
    EXPECT_LT(RelativeError(WrittenOut(Must(NetMfMatrix(plain, window, TestExecution())), 150),
                            ExactNetMf(a, window)),
              1e-6);
  }
}

TEST(WholeMatrix, LongWindowsUseTheTopEigenpairs) {
  for (const int64_t size : {150, 780}) {
    const Graph graph = RandomEdges(size, 3, 2).Build();
    const UpperPanels matrix =
        Must(NetMfMatrix(PlainGraph(graph.adjacency()), 10, TestExecution()));
    EXPECT_LT(RelativeError(WrittenOut(matrix, size),
                            SpectralNetMf(Dense::OfAdjacency(graph.adjacency()), 10)),
              1e-5);
  }
}

TEST(WholeMatrix, NetSmfApproachesTheExactSum) {
  // Milder weights than usual, so that every pair is sampled often and the error goes as 1/sqrt(N).
  TestEdges edges = RandomEdges(24, 2, 3);
  for (double& weight : edges.weights) weight = std::cbrt(weight);
  const Graph graph = edges.Build();
  const Dense want = ExactNetMf(Dense::OfAdjacency(graph.adjacency()), 4);
  double allowed = 0.2;
  for (const uint32_t rounds : {200, 3200, 51200}) {
    const EmbedOptions options{.method = Method::kNetSmf, .window = 4, .rounds = rounds};
    const SparseMatrix got =
        Must(NetSmfMatrix(PlainGraph(graph.adjacency()), options, TestExecution()));
    const double error = RelativeError(WrittenOut(got, 24), want);
    EXPECT_LT(error, allowed) << rounds;
    allowed = error / 2.5;  // Sixteen times the paths should leave a quarter of the error.
  }
}

TEST(WholeMatrix, FactorsTheCoarseGraphWithoutItsSlack) {
  const Graph graph = RandomEdges(300, 1, 4).Build();
  const TerminalSet terminals = RandomTerminals(graph, 40);
  for (const Coarsener coarsener : {Coarsener::kSchur, Coarsener::kContraction, Coarsener::kNone}) {
    const Embedded run(
        graph, terminals,
        {.coarsener = coarsener, .method = Method::kNetMf, .dimension = 12, .window = 3});
    std::vector<VertexId> rows;
    for (const VertexId t : terminals.vertices()) rows.push_back(run.coarse.kept.Find(t).value());
    const Dense whole =
        ExactNetMf(Dense::OfAdjacency(run.coarse.kept.adjacency), 3).EmbeddingGram(12);
    EXPECT_LT(RelativeError(run.Gram(), whole.Block(rows, rows)), 1e-4);
    EXPECT_TRUE(FailsWith(VertexLookup::Create(run.input, run.embedding, TestExecution()),
                          absl::StatusCode::kFailedPrecondition, "terminals only"));
  }
}

TEST(WholeMatrix, ALargeGraphGetsTrueSingularVectorsOnAnyNumberOfThreads) {
  const Graph graph = RandomEdges(1600, 1, 5).Build();
  const TerminalSet all(FirstVertices(1600));
  const RequestedOptions options{
      .coarsener = Coarsener::kNone, .method = Method::kLine, .dimension = 8};
  const Embedded run(graph, all, options);
  const Dense s = WrittenOut(LineMatrix(PlainGraph(graph.adjacency())), 1600);
  const Dense sigma = Dense::Diagonal(run.embedding.singular_values);
  EXPECT_LT(RelativeError(s * (s * run.Vectors()), run.Vectors() * sigma * sigma), 0.01);
  EXPECT_LT(RelativeError(run.Vectors().Transposed() * run.Vectors(), sigma), 0.01);

  ThreadPool pool(3);
  EXPECT_TRUE(Embedded(graph, all, options, Execution(pool)).embedding.vectors ==
              run.embedding.vectors);
}

TEST(WholeMatrix, AGraphWithoutEdgesHasRankZero) {
  const Graph graph = GraphOf("a-a b-b");
  const TerminalSet terminals({0, 1});
  for (const Method method : {Method::kNetMf, Method::kLine, Method::kNetSmf}) {
    EXPECT_EQ(Embedded(graph, terminals, {.method = method}).embedding.zero_rows, 2);
  }
}

TEST(WholeMatrix, RefusesALongPathWithTheMemoryItNeeds) {
  const Graph path = GridEdges(200000, 1).Build();
  const TerminalSet terminals({0});
  const Pipeline pipeline =
      Must(ResolveOptions({.coarsener = Coarsener::kNone, .method = Method::kNetMf}));
  const CoarseGraph coarse = Must(Coarsen(path, terminals, pipeline.coarsen, TestExecution()));
  ThreadPool pool(1);
  EXPECT_TRUE(FailsWith(Embed({path, terminals, coarse, pipeline},
                              Execution(pool, {.memory_limit = size_t{8} << 30})),
                        absl::StatusCode::kResourceExhausted,
                        "GiB of memory and the limit is 8.0 GiB; use the netmfsc method"));
}

}  // namespace
}  // namespace schurvec
