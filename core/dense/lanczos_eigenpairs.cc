// The top eigenpairs of a symmetric matrix, in double, from its products with single vectors.
//
// Lanczos iteration from one vector sees a repeated eigenvalue only once. So the pairs that were
// found are projected out and the search is repeated, until nothing larger turns up.

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "Spectra/SymEigsSolver.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/dense/eigen_bridge.h"
#include "core/dense/eigenpairs.h"

namespace schurvec {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kLanczosTolerance = 1e-7;

struct FoundPairs {
  VectorXd values;
  MatrixXd vectors;
};

// The matrix over `scale`, with -1 in place of the eigenvalues that are known, plus a little of
// the identity, so that Spectra's relative test can pass on an eigenvalue of zero.
class DeflatedOperator {
 public:
  using Scalar = double;
  static constexpr double kLift = 1e-7;

  DeflatedOperator(VectorProduct multiply, double scale, const FoundPairs& known,
                   const Execution& execution)
      : multiply_(multiply), scale_(scale), known_(known), execution_(execution) {}

  Index rows() const { return known_.vectors.rows(); }

  void perform_op(const double* in, double* out) const {
    ThrowIfCancelled(execution_);
    multiply_(in, out);
    const Eigen::Map<const VectorXd> x(in, rows());
    Eigen::Map<VectorXd> y(out, rows());
    const VectorXd parts = known_.vectors.transpose() * x;
    y -= known_.vectors * (known_.values.cwiseProduct(parts) + scale_ * parts);
    y = y / scale_ + kLift * x;
  }

 private:
  VectorProduct multiply_;
  double scale_;
  const FoundPairs& known_;
  const Execution& execution_;
};

VectorXd RandomVector(Index size, uint64_t seed) {
  Random random(seed);
  return VectorXd::NullaryExpr(size, [&] { return random.Uniform() - 0.5; });
}

// The `count` largest of both.
FoundPairs Largest(const FoundPairs& a, const FoundPairs& b, Index count) {
  FoundPairs merged{VectorXd(count), MatrixXd(a.vectors.rows(), count)};
  for (Index i = 0, j = 0; i + j < count;) {
    const bool from_a = j == b.values.size() || (i < a.values.size() && a.values[i] >= b.values[j]);
    merged.values[i + j] = from_a ? a.values[i] : b.values[j];
    merged.vectors.col(i + j) = from_a ? a.vectors.col(i) : b.vectors.col(j);
    ++(from_a ? i : j);
  }
  return merged;
}

absl::StatusOr<Eigenpairs> FindAllCopies(VectorProduct multiply, Index size, Index count,
                                         const Execution& execution) {
  VectorXd probe(size);
  multiply(RandomVector(size, 0).normalized().eval().data(), probe.data());
  const double scale = std::max(probe.norm(), 1e-300);

  FoundPairs found{VectorXd(0), MatrixXd(size, 0)};
  for (Index wanted = count, round = 1;; ++round) {
    DeflatedOperator deflated(multiply, scale, found, execution);
    Spectra::SymEigsSolver solver(deflated, wanted, std::min(size, 2 * wanted + 32));
    solver.init(RandomVector(size, round).data());
    solver.compute(Spectra::SortRule::LargestAlge, 1000, kLanczosTolerance);
    if (solver.info() != Spectra::CompInfo::Successful) {
      return absl::InternalError("the eigenvalues did not converge");
    }
    const FoundPairs more{(solver.eigenvalues().array() - DeflatedOperator::kLift) * scale,
                          solver.eigenvectors()};
    if (round > 1) {
      const double least = found.values[count - 1] * (1 + 1e-6) + found.values[0] * 1e-10;
      if (more.values[0] <= least) break;
    }
    found = Largest(found, more, count);
    wanted = std::min(count, round == 1 ? 1 : 8 * wanted);
  }
  return Eigenpairs{{found.values.begin(), found.values.end()}, FromEigen(found.vectors)};
}

}  // namespace

absl::StatusOr<Eigenpairs> LanczosEigenpairs(VectorProduct multiply, size_t size, size_t count,
                                             const Execution& execution) {
  try {
    return CatchCancellation(execution, [&] {
      return FindAllCopies(multiply, static_cast<Index>(size), static_cast<Index>(count),
                           execution);
    });
  } catch (const std::runtime_error& error) {
    return absl::InternalError(error.what());
  }
}

}  // namespace schurvec
