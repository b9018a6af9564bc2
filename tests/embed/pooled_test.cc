#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/embed/lookup.h"
#include "core/embed/queries/nearest.h"
#include "tests/support/embedded.h"
#include "tests/support/instruction_sets.h"

namespace schurvec {
namespace {

constexpr Context Cells(uint32_t count) { return {Context::Kind::kSample, count}; }

// The recipe of docs/methods.md in dense algebra, given the cells that the run drew.
class DensePooled {
 public:
  explicit DensePooled(const Embedded& run) : run_(run) {
    const SlackGraph& kept = run.coarse.kept;
    const Graph& graph = run.input.graph;
    const Dense m = Dense::OfSlackGraph(kept);
    const Dense b =
        Dense::Of(kept.vertex_count(), run.embedding.column_count(), [&](size_t v, size_t cell) {
          return run.embedding.pooling.cells[v] == cell ? kept.slack[v] : 0;
        });
    const Dense over_pivots =
        Dense::Of(m.rows(), m.rows(), [&](size_t u, size_t v) { return u == v ? 1 / m(u, u) : 0; });
    const Dense y = m.Inverse() * b;
    const Dense unmoved = over_pivots * b;
    const Dense x = y - unmoved - over_pivots * Dense::OfAdjacency(kept.adjacency) * unmoved;
    const std::vector<double> slack = b.Transposed().RowSums();

    std::vector<double> degrees;
    for (const VertexId t : run.input.terminals.vertices()) {
      terminals_.push_back(kept.Find(t).value_or(kNoVertex));
      degrees.push_back(graph.adjacency().WeightedDegree(t));
    }
    std::ranges::sort(degrees);
    for (const VertexId v : kept.origins) {
      degrees_.push_back(graph.adjacency().WeightedDegree(v) / degrees[degrees.size() / 2]);
    }
    const std::vector<double> ends =
        y.Block(terminals_, FirstVertices(b.columns())).Transposed().RowSums();
    const double mean_ends =
        std::reduce(ends.begin(), ends.end()) / static_cast<double>(ends.size());
    const double all_slack = 2 * graph.total_weight() * (1 - run.input.pipeline.coarsen.theta);
    matrix_ = Dense::Of(x.rows(), x.columns(), [&](size_t v, size_t cell) {
      return std::log1p(5 * x(v, cell) * all_slack / slack[cell]) * std::pow(degrees_[v], 0.15);
    });
    weighted_ = Dense::Of(terminals_.size(), x.columns(), [&](size_t t, size_t cell) {
      return matrix_(terminals_[t], cell) * std::sqrt(ends[cell] / mean_ends);
    });
  }

  // S S', over the terminals.
  Dense Gram() const { return weighted_ * weighted_.Transposed(); }

  // The terminals' unweighted rows times the run's basis.
  Dense Product() const { return ProductOf(terminals_); }

  // For `vertices` of the coarse graph.
  Dense Vectors(std::span<const VertexId> vertices) const {
    const Dense global = GlobalPart(vertices);
    const Dense local = LocalPart().Block(vertices, FirstVertices(run_.embedding.dimension));
    const double usual = GlobalPart(terminals_).Norm() / std::sqrt(terminals_.size());
    return global + Dense::Of(local.rows(), local.columns(), [&](size_t i, size_t j) {
             return local(i, j) / Length(local, i) * 0.1 * std::max(usual, Length(global, i));
           });
  }

  const std::vector<VertexId>& terminals() const { return terminals_; }

 private:
  static double Length(const Dense& rows, size_t row) {
    const auto only = static_cast<VertexId>(row);
    return rows.Block({&only, 1}, FirstVertices(rows.columns())).Norm();
  }

  Dense ProductOf(std::span<const VertexId> vertices) const {
    return matrix_.Block(vertices, FirstVertices(matrix_.columns())) *
           Dense::OfRows(run_.embedding.basis, run_.embedding.rank());
  }

  Dense GlobalPart(std::span<const VertexId> vertices) const {
    const Dense rows = ProductOf(vertices);
    return Dense::Of(rows.rows(), rows.columns(), [&](size_t i, size_t j) {
      return rows(i, j) / std::sqrt(Length(rows, i) + 1e-30) * std::pow(degrees_[vertices[i]], 0.1);
    });
  }

  // No component here has so few terminals as to get a mark of its own.
  Dense LocalPart() const {
    const SlackGraph& kept = run_.coarse.kept;
    const size_t n = kept.vertex_count();
    const Dense a = Dense::OfAdjacency(kept.adjacency);
    const std::vector<double> degrees = a.RowSums();
    const auto likely = [](double chance) { return chance > 0.03 ? chance : 0; };
    const Dense walks = Dense::Of(n, n, [&](size_t u, size_t v) {
      double sum = (u == v ? 0.25 : 0) + likely(a(u, v) / degrees[u]);
      for (size_t by = 0; by < n; ++by)
        sum += likely(a(u, by) / degrees[u] * a(by, v) / degrees[by]);
      return sum;
    });
    return walks * Dense::Of(n, 64, [&](size_t v, size_t bit) {
             const uint64_t hash = run_.input.graph.names().Hash(kept.origins[v]);
             return (Random(run_.input.pipeline.embed.seed, hash).Next() >> bit & 1) != 0 ? 1 : -1;
           });
  }

  const Embedded& run_;
  std::vector<VertexId> terminals_;
  std::vector<double> degrees_;  // Over the terminals' median.
  Dense matrix_{0, 0};
  Dense weighted_{0, 0};
};

Dense Placed(const Embedded& run, const std::vector<LookupQuery>& queries) {
  const VertexLookup lookup = Must(VertexLookup::Create(run.input, run.embedding, TestExecution()));
  return Dense::OfRows(Must(lookup.Vectors(queries, TestExecution())), run.embedding.dimension);
}

double CosineOf(const Dense& a, size_t a_row, const Dense& b, size_t b_row) {
  const auto dot = [](const Dense& x, size_t i, const Dense& y, size_t j) {
    double sum = 0;
    for (size_t k = 0; k < x.columns(); ++k) sum += x(i, k) * y(j, k);
    return sum;
  };
  return dot(a, a_row, b, b_row) / std::sqrt(dot(a, a_row, a, a_row) * dot(b, b_row, b, b_row));
}

// The row nearest to each, by cosine.
std::vector<size_t> NearestOfEach(const Embedding& embedding, size_t step = 1) {
  std::vector<size_t> nearest;
  for (size_t row = 0; row < embedding.row_count(); row += step) {
    nearest.push_back(NearestRows(embedding.vectors, embedding.Row(row), Similarity::kCosine, 1,
                                  row, TestExecution())[0]
                          .row);
  }
  return nearest;
}

TEST(Pooled, MatchesDenseAlgebra) {
  ForEachInstructionSet([] {
    for (const Coarsener coarsener :
         {Coarsener::kSchur, Coarsener::kContraction, Coarsener::kNone}) {
      const Graph graph = RandomEdges(150, 3, static_cast<uint64_t>(coarsener)).Build();
      const TerminalSet terminals = RandomTerminals(graph, 80);
      const Embedded run(graph, terminals,
                         {.coarsener = coarsener,
                          .method = Method::kPooled,
                          .dimension = 20,
                          .context = Cells(70),
                          .tolerance = 1e-5,
                          .embed_seed = 7});
      ASSERT_EQ(run.embedding.column_count(), 70);
      const DensePooled dense(run);

      const double top = run.embedding.singular_values[1];
      const double power =
          std::clamp(std::log(32) / std::log(top / run.embedding.singular_values.back()), 0.6, 1.0);
      const Dense product = dense.Product();
      const auto weight_squared = [&](double square) {
        return top * top * std::pow(std::min(square / (top * top), 1.0), power);
      };
      EXPECT_LT(RelativeError(product * product.Transposed(),
                              dense.Gram().MapTopEigenvalues(20, weight_squared)),
                1e-4);
      EXPECT_LT(RelativeError(run.Vectors(), dense.Vectors(dense.terminals())), 1e-4);
    }
  });
}

TEST(Pooled, LooksUpKeptVerticesByTheSameRecipe) {
  const Graph graph = RandomEdges(150, 2, 5).Build();
  const TerminalSet terminals = RandomTerminals(graph, 60);
  const Embedded run(graph, terminals,
                     {.max_degree = 1,
                      .method = Method::kPooled,
                      .dimension = 20,
                      .context = Cells(70),
                      .tolerance = 1e-5});
  const Array<VertexId>& kept = run.coarse.kept.origins;
  ASSERT_GT(kept.size(), 100);
  const Dense want = DensePooled(run).Vectors(FirstVertices(kept.size()));
  ForEachInstructionSet(
      [&] { EXPECT_LT(RelativeError(Placed(run, {kept.begin(), kept.end()}), want), 3e-3); });
}

TEST(Pooled, PlacesEliminatedAndNewVerticesBesideTheirTwin) {
  TestEdges edges = GridEdges(30, 30);
  for (const int64_t twin : {900, 901}) {
    for (const int64_t u : {310, 312}) edges.Add(twin, u);
  }
  edges.Add(902, 903);
  const Graph graph = edges.Build();
  std::vector<VertexId> chosen = {310, 312, 900};
  for (VertexId v = 0; v < 900; v += 7) chosen.push_back(v);
  const TerminalSet terminals(chosen);
  const Embedded run(graph, terminals,
                     {.max_degree = 4, .method = Method::kPooled, .dimension = 32});
  ASSERT_FALSE(run.coarse.kept.Find(901));

  const Dense rows = Placed(run, {VertexId{900}, VertexId{901}, NewVertex{{310, 1}, {312, 1}}});
  EXPECT_GT(CosineOf(rows, 0, rows, 1), 0.99);
  EXPECT_GT(CosineOf(rows, 0, rows, 2), 0.99);
  EXPECT_EQ(Placed(run, {VertexId{902}, NewVertex{{903, 1}}, NewVertex{{0, 0}}}).Norm(), 0);
}

TEST(Pooled, StaysWithinItsDefaultTolerance) {
  for (const TestEdges& edges :
       {RandomEdges(3000, 2, 1), GridEdges(60, 50), BarbellEdges(1500, 2)}) {
    const Graph graph = edges.Build();
    const TerminalSet terminals = RandomTerminals(graph, 600);
    RequestedOptions options{.method = Method::kPooled, .context = Cells(128)};
    const Embedded run(graph, terminals, options);
    options.tolerance = 1e-4;
    const Embedded exact(graph, terminals, options);
    EXPECT_THAT(run.embedding.warnings, testing::IsEmpty());
    EXPECT_LT(RelativeError(run.Gram(), exact.Gram()), run.input.pipeline.embed.tolerance);
  }
}

TEST(Pooled, GivesTheSameBytesForAnyThreadsAndOrder) {
  TestEdges edges = RandomEdges(12000, 3, 4);
  edges.weights.clear();
  const auto vectors = [&](size_t threads) {
    ThreadPool pool(threads);
    const Graph graph = edges.Build();
    const TerminalSet terminals = RandomTerminals(graph, 2500);
    return Embedded(graph, terminals, {.method = Method::kPooled}, Execution(pool))
        .embedding.vectors;
  };
  const Array<float> first = vectors(1);
  std::ranges::reverse(edges.sources);
  std::ranges::reverse(edges.targets);
  std::swap(edges.sources, edges.targets);
  EXPECT_TRUE(vectors(5) == first);
}

TEST(Pooled, FindsTheNeighbourAmongAFewTerminalsOnARing) {
  for (const int64_t size : {30, 300, 3000}) {
    const Graph graph = CycleEdges(size).Build();
    const TerminalSet terminals({0, 1, 10, 20});
    const Embedded run(graph, terminals, {.method = Method::kPooled});
    EXPECT_EQ(NearestOfEach(run.embedding)[0], 1) << size;
    EXPECT_EQ(NearestOfEach(run.embedding)[1], 0) << size;
  }
}

TEST(Pooled, KeepsSmallComponentsApart) {
  for (const int64_t size : {2, 30}) {
    TestEdges edges;
    const int64_t vertices = size == 2 ? 3000 : 6000;
    for (int64_t v = 0; v < vertices; ++v) {
      for (int64_t u = v / size * size; u < v; ++u) edges.Add(u, v);
    }
    const Graph graph = edges.Build();
    const TerminalSet terminals(FirstVertices(vertices));
    const Embedded run(graph, terminals, {.method = Method::kPooled});
    EXPECT_THAT(run.embedding.warnings, testing::IsEmpty());
    const size_t step = size == 2 ? 1 : 7;
    const std::vector<size_t> nearest = NearestOfEach(run.embedding, step);
    for (size_t i = 0; i < nearest.size(); ++i) ASSERT_EQ(nearest[i] / size, i * step / size);
  }
}

TEST(Pooled, KeepsTheTerminalsOfATreeNearTheirOwn) {
  TestEdges edges;
  std::vector<VertexId> every_fourth;
  for (int64_t v = 1; v < 20000; ++v) edges.Add(v, (v - 1) / 2);
  for (VertexId v = 0; v < 20000; v += 4) every_fourth.push_back(v);
  const Graph graph = edges.Build();
  const TerminalSet terminals(every_fourth);
  const Embedded run(graph, terminals, {.method = Method::kPooled});
  EXPECT_THAT(run.embedding.warnings, testing::IsEmpty());

  const auto hops = [](size_t u, size_t v) {
    int count = 0;
    for (; u != v; ++count) (u > v ? u : v) = (std::max(u, v) - 1) / 2;
    return count;
  };
  const std::vector<size_t> nearest = NearestOfEach(run.embedding, 25);
  size_t near = 0;
  for (size_t i = 0; i < nearest.size(); ++i) {
    const int found = hops(100 * i, 4 * nearest[i]);
    const auto closer =
        std::ranges::count_if(every_fourth, [&](VertexId t) { return hops(100 * i, t) < found; });
    near += static_cast<size_t>(closer <= 10);
  }
  EXPECT_GE(near, nearest.size() * 9 / 10);

  const Embedded sampled(graph, terminals, {.dimension = 16, .context = Cells(64)});
  ASSERT_EQ(sampled.embedding.warnings.size(), 1);
  EXPECT_THAT(sampled.embedding.warnings[0], testing::HasSubstr("--method pooled"));
}

TEST(Pooled, GivesEveryTerminalWithAnEdgeAFiniteVector) {
  for (const char* edges :
       {"a-b", "a-b b-c c-a z-z", "a-b:1e300 b-c:1e+200 c-d:1 x-y:0.000001", "a-a b-b"}) {
    for (const double theta : {1e-9, 0.9, 0.999999}) {
      for (const Context context : {Context(), Cells(1), Context{Context::Kind::kTerminals}}) {
        const Graph graph = GraphOf(edges);
        const TerminalSet terminals(FirstVertices(graph.vertex_count()));
        const Embedded run(graph, terminals,
                           {.theta = theta, .method = Method::kPooled, .context = context});
        for (VertexId v = 0; v < graph.vertex_count(); ++v) {
          const double length = LengthOf(run.embedding.Row(v));
          EXPECT_TRUE(std::isfinite(length)) << edges << " " << theta;
          EXPECT_EQ(length > 0, graph.adjacency().NeighborCount(v) > 0) << edges << " " << theta;
        }
        EXPECT_TRUE(std::isfinite(Placed(run, {NewVertex{{0, 1}}}).Norm()));
      }
    }
  }
}

}  // namespace
}  // namespace schurvec
