// For each share and each shuffle of the vertices: fits one model for each label on the first of
// them, gives each of the rest its likeliest labels, and counts F1. All shares use the same
// shuffles.

#include "core/evaluate/classify.h"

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

// Rounded down, as scikit-learn does, but not because 0.29 * 100 falls short of 29.
size_t TrainCount(size_t vertex_count, double percent) {
  return static_cast<size_t>(static_cast<double>(vertex_count) * percent / 100 + 1e-9);
}

// Of equally likely labels, the larger is taken.
F1Tally TallyGuesses(const LogisticExamples& examples, std::span<const LogisticModel> models,
                     std::span<const uint32_t> vertices, const Labeling& labeling) {
  F1Tally tally(models.size());
  std::vector<std::pair<double, uint32_t>> ranking(models.size());
  std::vector<uint32_t> guess;
  for (const uint32_t v : vertices) {
    for (uint32_t label = 0; label < models.size(); ++label) {
      ranking[label] = {-examples.Score(models[label], v), label};
    }
    const std::vector<uint32_t>& truth = labeling.of_vertex[v];
    std::ranges::partial_sort(ranking, ranking.begin() + std::ssize(truth));
    guess.resize(truth.size());
    for (size_t i = 0; i < guess.size(); ++i) guess[i] = ranking[i].second;
    tally.Add(truth, guess);
  }
  return tally;
}

// `on_fit` hears of each model that has been fitted.
absl::StatusOr<ClassifyScore> ScoreShare(const LogisticExamples& examples, const Labeling& labeling,
                                         std::span<const std::vector<uint32_t>> orders,
                                         double percent, double cost,
                                         absl::FunctionRef<void()> on_fit,
                                         const Execution& execution) {
  const size_t train_count = TrainCount(labeling.of_vertex.size(), percent);
  const size_t labels = labeling.labels.size();
  std::vector<LogisticModel> models(orders.size() * labels);
  SCHURVEC_RETURN_IF_ERROR(execution.TryParallelFor(models.size(), [&](size_t task, size_t) {
    const auto has_label = [&](uint32_t v) {
      return std::ranges::binary_search(labeling.of_vertex[v], task % labels);
    };
    models[task] =
        examples.Fit(std::span(orders[task / labels]).first(train_count), has_label, cost);
    on_fit();
    return absl::OkStatus();
  }));

  std::vector<double> micro(orders.size());
  std::vector<double> macro(orders.size());
  SCHURVEC_RETURN_IF_ERROR(execution.TryParallelFor(orders.size(), [&](size_t split, size_t) {
    const F1Tally tally = TallyGuesses(examples, std::span(models).subspan(split * labels, labels),
                                       std::span(orders[split]).subspan(train_count), labeling);
    micro[split] = tally.Micro();
    macro[split] = tally.Macro();
    return absl::OkStatus();
  }));
  return ClassifyScore{percent, train_count, SpreadOf(micro), SpreadOf(macro)};
}

}  // namespace

absl::Status CheckClassifyTask(const Labeling& labeling, const ClassifyOptions& options) {
  SCHURVEC_RETURN_IF_ERROR(CheckClassifierOptions(options.classifier));
  if (options.splits == 0) return InvalidOptionError("splits must be at least 1; it is 0");
  if (labeling.labels.size() < 2) {
    return InvalidFileError(
        "classifying needs two labels or more, but all the vertices have the same");
  }
  const size_t count = labeling.of_vertex.size();
  for (const double percent : options.train_percents) {
    if (std::isnan(percent) || percent <= 0 || percent >= 100) {
      return InvalidOptionError("a training share must be above 0 and below 100 percent; it is " +
                                FormatNumber(percent));
    }
    const size_t train_count = TrainCount(count, percent);
    if (train_count == 0 || train_count == count) {
      return InvalidOptionError(
          absl::StrCat(FormatNumber(percent), "% of ",
                       CountOf(count, "labelled vertex", "labelled vertices"), " leaves none to ",
                       train_count == 0 ? "train" : "test", " on; choose another --train-percent"));
    }
  }
  return absl::OkStatus();
}

std::vector<uint32_t> SplitOrder(size_t vertex_count, uint64_t seed, size_t split) {
  std::vector<uint32_t> order(vertex_count);
  std::iota(order.begin(), order.end(), 0);
  Random(seed, split).Shuffle(order);
  return order;
}

absl::StatusOr<std::vector<ClassifyScore>> Classify(std::span<const float> vectors,
                                                    const Labeling& labeling,
                                                    const ClassifyOptions& options,
                                                    const Execution& execution) {
  SCHURVEC_RETURN_IF_ERROR(CheckClassifyTask(labeling, options));
  const size_t count = labeling.of_vertex.size();
  const size_t dimension = vectors.size() / count;
  const double scale = FeatureScale(vectors, options.classifier);
  const auto feature = [&](size_t v, size_t k) { return scale * vectors[v * dimension + k]; };
  SCHURVEC_ASSIGN_OR_RETURN(const LogisticExamples examples,
                            LogisticExamples::Make(count, dimension, feature));
  std::vector<std::vector<uint32_t>> orders(options.splits);
  for (size_t i = 0; i < orders.size(); ++i) orders[i] = SplitOrder(count, options.seed, i);

  const size_t fits = options.train_percents.size() * options.splits * labeling.labels.size();
  std::atomic<size_t> fitted = 0;
  const auto on_fit = [&] {
    if (options.on_progress)
      options.on_progress(static_cast<double>(++fitted) / static_cast<double>(fits));
  };
  std::vector<ClassifyScore> scores;
  for (const double percent : options.train_percents) {
    SCHURVEC_ASSIGN_OR_RETURN(scores.emplace_back(),
                              ScoreShare(examples, labeling, orders, percent,
                                         options.classifier.cost, on_fit, execution));
  }
  return scores;
}

}  // namespace schurvec
