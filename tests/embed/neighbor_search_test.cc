#include "core/embed/queries/neighbor_search.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <numeric>
#include <stop_token>
#include <vector>

#include "core/base/random.h"
#include "gtest/gtest.h"
#include "tests/support/instruction_sets.h"

namespace schurvec {
namespace {

using Ranking = std::vector<std::pair<float, size_t>>;  // Minus the similarity, and the row.

// Vectors that a rounded product cannot tell apart: tight clusters, repeats and zeros, with lengths
// that span `orders` powers of ten either way.
std::vector<float> AwkwardVectors(size_t count, size_t dimension, double orders, uint64_t seed) {
  Random random(seed);
  std::vector<float> values;
  for (size_t row = 0; row < count; ++row) {
    Random centre(random.Below(12));
    const double spread = std::array{0.0, 1e-4, 1e-2, 1.0}[random.Below(4)];
    const double scale = row % 23 == 5 ? 0 : std::pow(10, orders * (2 * random.Uniform() - 1));
    for (size_t i = 0; i < dimension; ++i) {
      const double value = centre.Uniform() - 0.5 + spread * (random.Uniform() - 0.5);
      values.push_back(static_cast<float>(scale * value));
    }
  }
  return values;
}

float PlainSimilarity(const float* a, const float* b, size_t dimension, Similarity similarity) {
  const auto dot = [&](const float* x, const float* y) {
    long double sum = 0;
    for (size_t i = 0; i < dimension; ++i) sum += static_cast<long double>(x[i]) * y[i];
    return sum;
  };
  long double value = dot(a, b);
  if (similarity == Similarity::kCosine && value != 0) value /= std::sqrt(dot(a, a) * dot(b, b));
  return static_cast<float>(std::clamp<long double>(value, -FLT_MAX, FLT_MAX));
}

bool IsExcluded(size_t query, size_t row) { return (query + row) % 7 == 0; }

Ranking RankAll(const NeighborSearch& search, const std::vector<float>& queries, size_t query) {
  const size_t dimension = search.dimension;
  Ranking ranking;
  const auto vector = std::span(queries).subspan(query * dimension, dimension);
  if (std::ranges::all_of(vector, [](float value) { return value == 0; })) return ranking;
  for (const size_t row : search.candidates) {
    if (IsExcluded(query, row)) continue;
    ranking.emplace_back(
        -PlainSimilarity(&queries[query * dimension], &search.rows[row * dimension], dimension,
                         search.similarity),
        row);
  }
  std::ranges::sort(ranking);
  ranking.resize(std::min(search.count, ranking.size()));
  return ranking;
}

void ExpectBruteForceAnswers(const NeighborSearch& search, const std::vector<float>& queries) {
  std::vector<Ranking> want(queries.size() / search.dimension);
  for (size_t query = 0; query < want.size(); ++query)
    want[query] = RankAll(search, queries, query);
  ThreadPool pool(3);
  ForEachInstructionSet([&] {
    const auto got = search.Run(queries, IsExcluded, Execution(pool));
    ASSERT_TRUE(got.ok());
    ASSERT_EQ(got->size(), want.size());
    for (size_t query = 0; query < want.size(); ++query) {
      Ranking ranking;
      for (const NearRow& near : (*got)[query]) ranking.emplace_back(-near.similarity, near.row);
      ASSERT_EQ(ranking, want[query]) << "query " << query;
    }
  });
}

TEST(NeighborSearch, AgreesWithBruteForceOnTiesAndExtremeLengths) {
  struct Case {
    size_t dimension;
    double orders;
    size_t count;
  };
  std::vector<uint32_t> candidates;
  for (uint32_t row = 0; row < 500; ++row) {
    if (row % 5 != 1) candidates.push_back(row);
  }
  for (const auto& [dimension, orders, count] :
       {Case{1, 1, 3}, {2, 37, 5}, {37, 0, 1}, {37, 30, 300}, {16, 1, 1000}, {301, 0.5, 10}}) {
    const std::vector<float> rows = AwkwardVectors(500, dimension, orders, 1);
    for (const Similarity similarity : {Similarity::kCosine, Similarity::kDotProduct}) {
      SCOPED_TRACE(testing::Message() << dimension << " values, count " << count);
      for (const size_t queries : {1, 70}) {
        ExpectBruteForceAnswers({rows, dimension, candidates, similarity, count},
                                AwkwardVectors(queries, dimension, orders, 2));
      }
    }
  }
}

TEST(NeighborSearch, GivesEmptyListsWithoutCandidates) {
  const std::vector<float> rows = AwkwardVectors(10, 4, 0, 1);
  ExpectBruteForceAnswers({.rows = rows, .dimension = 4}, rows);
}

TEST(NeighborSearch, RoundingNoiseHasNoNeighboursAndIsNobodys) {
  const std::vector<float> rows = {3, 4, 1e-4, 0, 0, 0, 0.02, 0};
  ThreadPool pool(1);
  const UsableRows usable = UsableRows::Of(rows, 2, Execution(pool));
  EXPECT_EQ(usable.rows, (std::vector<uint32_t>{0, 3}));
  const NeighborSearch search{rows, 2, usable.rows, Similarity::kCosine, 9, usable.empty_length};
  const auto lists = search.Run(rows, nullptr, Execution(pool));
  std::vector<size_t> sizes;
  for (const std::vector<NearRow>& list : lists.value()) sizes.push_back(list.size());
  EXPECT_EQ(sizes, (std::vector<size_t>{2, 0, 0, 2}));
}

TEST(NeighborSearch, StopsWhenCancelled) {
  const std::vector<float> rows = AwkwardVectors(100, 4, 0, 1);
  std::vector<uint32_t> candidates(100);
  std::iota(candidates.begin(), candidates.end(), 0);
  ThreadPool pool(1);
  std::stop_source stopper;
  stopper.request_stop();
  const NeighborSearch search{rows, 4, candidates};
  EXPECT_TRUE(absl::IsCancelled(
      search.Run(rows, nullptr, Execution(pool, {.stop = stopper.get_token()})).status()));
}

}  // namespace
}  // namespace schurvec
