#include <chrono>
#include <numbers>
#include <thread>

#include "core/dense/eigenpairs.h"
#include "core/dense/multiply.h"
#include "tests/support/dense_reference.h"
#include "tests/support/graphs.h"
#include "tests/support/instruction_sets.h"

namespace schurvec {
namespace {

Matrix<float> RandomMatrix(size_t rows, size_t columns) {
  Random random(rows, columns);
  return Matrix<float>::Of(rows, columns, [&](size_t, size_t) { return 9 * random.Uniform(); });
}

template <typename T>
Dense Copy(const Matrix<T>& matrix) {
  return Dense::Of(matrix.rows(), matrix.columns(), std::cref(matrix));
}

// Left alone, it takes many seconds and then succeeds.
TEST(DenseEigenpairs, StopsInTheMiddle) {
  Random random(1);
  const auto matrix =
      Matrix<double>::Of(2000, 2000, [&](size_t, size_t) { return random.Uniform(); });
  ThreadPool pool(1);
  std::stop_source stopper;
  const std::jthread later([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(300));
    stopper.request_stop();
  });
  const Execution execution(pool, {.stop = stopper.get_token()});
  EXPECT_TRUE(absl::IsCancelled(DenseEigenpairs(matrix, 1, execution).status()));
}

TEST(Products, MatchDenseAlgebraOnRaggedShapes) {
  for (const size_t rows : {1, 71, 1301}) {
    const Matrix<float> a = RandomMatrix(rows, 131);
    const Matrix<float> b = RandomMatrix(131, 67);
    const Matrix<float> c = RandomMatrix(rows, 5);
    const Dense at = Copy(a).Transposed();
    const Execution& execution = TestExecution();
    ForEachInstructionSet([&] {
      EXPECT_LT(RelativeError(Copy(Must(Multiply(a, b, execution))), Copy(a) * Copy(b)), 1e-6);
      EXPECT_LT(RelativeError(Copy(Must(TransposeTimes(a, c, execution))), at * Copy(c)), 1e-6);
      EXPECT_LT(RelativeError(Copy(Must(ExactGram(a, execution))), at * Copy(a)), 1e-14);
      EXPECT_LT(RelativeError(Copy(Must(RoundedGram(a, execution))), at * Copy(a)), 4e-4);
    });
  }
}

TEST(Products, RoundedGramDoesNotOverflowAtTheTopLevel) {
  const auto sevens = Matrix<float>::Of(1024, 3, [](size_t, size_t) { return 7; });
  ForEachInstructionSet(
      [&] { EXPECT_NEAR(Must(RoundedGram(sevens, TestExecution()))(0, 2), 49 * 1024, 0.1); });
}

// A symmetric matrix with the given eigenvalues, in the cosine basis.
Dense WithEigenvalues(const std::vector<double>& values) {
  const auto n = static_cast<double>(values.size());
  const Dense basis = Dense::Of(values.size(), values.size(), [&](double i, double j) {
    return std::sqrt(2 / n) * std::cos(std::numbers::pi / n * (i + 0.5) * (j + 0.5));
  });
  return basis * Dense::Diagonal(values) * basis.Transposed();
}

void ExpectEigenpairs(const Dense& matrix, const Eigenpairs& pairs, std::vector<double> want,
                      double tolerance) {
  want.resize(pairs.values.size());
  for (size_t i = 0; i < want.size(); ++i) {
    EXPECT_NEAR(pairs.values[i], want[i], tolerance * want[i] + 1e-6 * want[0]) << i;
  }
  const Dense v = Copy(pairs.vectors);
  EXPECT_LT(RelativeError(matrix * v, v * Dense::Diagonal(want)), tolerance);
  EXPECT_LT(RelativeError(v.Transposed() * v, Dense::Diagonal(std::vector(want.size(), 1.0))),
            1e-3);
}

class EigenpairsTest : public testing::TestWithParam<double (*)(int)> {};

TEST_P(EigenpairsTest, EachMethodFindsEveryCopy) {
  constexpr int kSize = 260;
  constexpr size_t kCount = 24;
  std::vector<double> values(kSize);
  for (int i = 0; i < kSize; ++i) values[i] = GetParam()(i);
  const Dense matrix = WithEigenvalues(values);
  const Execution& execution = TestExecution();

  const auto wide = Matrix<double>::Of(kSize, kSize, std::cref(matrix));
  ExpectEigenpairs(matrix, Must(DenseEigenpairs(wide, kCount, execution)), values, 1e-6);

  const auto times_vector = [&](const double* x, double* y) {
    const auto column = Matrix<double>::Of(kSize, 1, [&](size_t i, size_t) { return x[i]; });
    const Matrix<double> product = Must(Multiply(wide, column, execution));
    for (int i = 0; i < kSize; ++i) y[i] = product(i, 0);
  };
  ExpectEigenpairs(matrix, Must(LanczosEigenpairs(times_vector, kSize, kCount, execution)), values,
                   1e-5);

  const auto narrow = Matrix<float>::Of(kSize, kSize, std::cref(matrix));
  const auto times_block = [&](const Matrix<float>& x) { return Multiply(narrow, x, execution); };
  ExpectEigenpairs(matrix, Must(BlockEigenpairs(times_block, kSize, kCount, 1e-3, execution)),
                   values, 5e-3);
}

INSTANTIATE_TEST_SUITE_P(Spectra, EigenpairsTest,
                         testing::Values(
                             +[](int i) { return 1e9 / std::pow(1 + i, 3); },
                             +[](int i) { return 1 / (1 + std::floor(i / 7.0)); },
                             +[](int i) { return 2 - i / 260.0; },
                             +[](int i) { return i < 3 ? 50.0 : 0.0; },
                             +[](int /*i*/) { return 1e-4; }));

}  // namespace
}  // namespace schurvec
