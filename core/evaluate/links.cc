// For each operator, a pair's features are op(u_k, v_k) over the entries k of its two vectors. Each
// fold is scored, by the area under the ROC curve, with a model that was fitted on the other folds.

#include "core/evaluate/links.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec {
namespace {

double AreaOnFold(const LogisticExamples& examples, std::span<const LinkPair> pairs,
                  std::span<const uint32_t> fold_of, size_t fold, double cost) {
  std::vector<uint32_t> training;
  std::vector<uint32_t> testing;
  for (uint32_t i = 0; i < pairs.size(); ++i)
    (fold_of[i] == fold ? testing : training).push_back(i);
  const LogisticModel model =
      examples.Fit(training, [&](uint32_t i) { return pairs[i].is_edge; }, cost);
  std::vector<double> edges;
  std::vector<double> others;
  for (const uint32_t i : testing) {
    (pairs[i].is_edge ? edges : others).push_back(examples.Score(model, i));
  }
  return AreaUnderCurve(edges, std::move(others));
}

}  // namespace

const std::array<LinkOperator, 4> kLinkOperators = {{
    {"average", "Average", [](double a, double b) { return (a + b) / 2; }},
    {"hadamard", "Hadamard", [](double a, double b) { return a * b; }},
    {"l1", "Weighted L1", [](double a, double b) { return std::abs(a - b); }},
    {"l2", "Weighted L2", [](double a, double b) { return (a - b) * (a - b); }},
}};

absl::Status CheckLinkTask(std::span<const LinkPair> pairs, const LinkOptions& options) {
  SCHURVEC_RETURN_IF_ERROR(CheckClassifierOptions(options.classifier));
  if (options.folds < 2) {
    return InvalidOptionError(absl::StrCat("folds must be at least 2; it is ", options.folds));
  }
  const size_t edges = std::ranges::count(pairs, true, &LinkPair::is_edge);
  if (std::min(edges, pairs.size() - edges) >= options.folds) return absl::OkStatus();
  return InvalidOptionError(
      absl::StrCat("each of ", options.folds,
                   " folds needs a held-out edge and a non-edge between terminals, but there are ",
                   CountOf(edges, "edge"), " and ", CountOf(pairs.size() - edges, "non-edge")));
}

std::vector<uint32_t> AssignFolds(std::span<const LinkPair> pairs, const LinkOptions& options) {
  constexpr uint64_t kFoldStream = 1;  // HoldOutLinks() draws from stream 0 of the same seed.
  std::vector<uint32_t> order(pairs.size());
  std::iota(order.begin(), order.end(), 0);
  Random(options.seed, kFoldStream).Shuffle(order);
  std::vector<uint32_t> fold_of(pairs.size());
  size_t edges = 0;
  size_t others = 0;
  for (const uint32_t i : order) {
    fold_of[i] = static_cast<uint32_t>((pairs[i].is_edge ? edges++ : others++) % options.folds);
  }
  return fold_of;
}

absl::StatusOr<LinkScores> PredictLinks(std::span<const float> vectors, size_t dimension,
                                        std::span<const LinkPair> pairs, const LinkOptions& options,
                                        const Execution& execution) {
  SCHURVEC_RETURN_IF_ERROR(CheckLinkTask(pairs, options));
  const std::vector<uint32_t> fold_of = AssignFolds(pairs, options);
  const double scale = FeatureScale(vectors, options.classifier);
  const auto fits = static_cast<double>(kLinkOperators.size() * options.folds);
  std::atomic<int> fitted = 0;

  LinkScores scores;
  for (size_t which = 0; which < scores.size(); ++which) {
    const auto feature = [&](size_t i, size_t k) {
      return kLinkOperators[which].apply(scale * vectors[pairs[i].u * dimension + k],
                                         scale * vectors[pairs[i].v * dimension + k]);
    };
    SCHURVEC_ASSIGN_OR_RETURN(const LogisticExamples examples,
                              LogisticExamples::Make(pairs.size(), dimension, feature));
    std::vector<double> areas(options.folds);
    SCHURVEC_RETURN_IF_ERROR(execution.TryParallelFor(options.folds, [&](size_t fold, size_t) {
      areas[fold] = AreaOnFold(examples, pairs, fold_of, fold, options.classifier.cost);
      if (options.on_progress) options.on_progress(++fitted / fits);
      return absl::OkStatus();
    }));
    scores[which] = SpreadOf(areas);
  }
  return scores;
}

}  // namespace schurvec
