#ifndef SCHURVEC_CORE_SOLVE_LINEAR_SYSTEM_H_
#define SCHURVEC_CORE_SOLVE_LINEAR_SYSTEM_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/coarsen/elimination.h"

namespace schurvec {

using RowId = uint32_t;

struct Term {
  RowId row;
  float weight;
};

// A sweep fetches the row of the term this far ahead, and the terms themselves four times as far.
inline constexpr size_t kLookAhead = 96;

// The equations M x = b of a SlackGraph, one row for each vertex, each in the form
//
//     x[r] = b[r] / pivot[r] + sum of weight * x[row] over the row's terms.
//
// The first rows are the *core*. They depend on each other and are solved by iteration. The rest
// were eliminated, so each depends on earlier rows only, once b has been pushed through them.
struct LinearSystem {
  // Consecutive rows of the core that are connected.
  struct Component {
    RowId begin;
    RowId end;
    double slack;
  };

  // Unused terms after the last, so that a kernel can look ahead without checking.
  static constexpr size_t kSpareTerms = 4 * kLookAhead;

  Array<RowId> row_of_vertex;
  Array<uint64_t> offsets;
  Array<Term> terms;
  Array<double> pivots;

  std::vector<Component> components;
  Array<uint32_t> earlier_counts;  // A core row starts with this many terms in earlier rows.
  Array<float> leaks;              // A core row's slack over its pivot.
  Array<float> slack_shares;       // A core row's part of the slack of its component.

  // The least slack over pivot in the core. No error shrinks by less than this in a Jacobi sweep.
  double least_leak = 1;

  size_t row_count() const { return pivots.size(); }
  size_t core_size() const { return slack_shares.size(); }
  size_t core_term_count() const { return offsets[core_size()]; }
  std::span<const Term> Terms(RowId r) const {
    return {terms.data() + offsets[r], terms.data() + offsets[r + 1]};
  }
  std::span<const Term> EarlierTerms(RowId r) const { return Terms(r).first(earlier_counts[r]); }
  std::span<const Term> LaterTerms(RowId r) const { return Terms(r).subspan(earlier_counts[r]); }
  size_t bytes() const;
};

// The system with every vertex in its core.
LinearSystem MakeSystem(const SlackGraph& graph, const Execution& execution);

// The system after eliminating as many vertices as pays for `workload`. On a nearly planar graph
// this can be all of them: a Cholesky factor.
absl::StatusOr<LinearSystem> MakeReducedSystem(const SlackGraph& graph, Workload workload,
                                               const Execution& execution);

// The memory of a system, and what MakeReducedSystem() needs beside it.
inline double SystemBytes(double vertices, double arcs) { return 40 * vertices + 10 * arcs; }
inline double ReducingBytes(double vertices, double arcs) { return 100 * vertices + 24 * arcs; }

}  // namespace schurvec

#endif  // SCHURVEC_CORE_SOLVE_LINEAR_SYSTEM_H_
