// F1 is 2 * hits / (true labels + guessed labels). The area under the ROC curve is the Mann-Whitney
// statistic, counted by searching the sorted negatives for each positive.

#include "core/evaluate/scores.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace schurvec {

Spread SpreadOf(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, std::sqrt(squares / count)};
}

void F1Tally::Add(std::span<const uint32_t> truth, std::span<const uint32_t> guess) {
  for (const uint32_t label : truth) ++labels_[label].mentions;
  for (const uint32_t label : guess) {
    ++labels_[label].mentions;
    if (std::ranges::find(truth, label) != truth.end()) ++labels_[label].hits;
  }
}

double F1Tally::Micro() const {
  Counts all;
  for (const Counts& label : labels_) {
    all.hits += label.hits;
    all.mentions += label.mentions;
  }
  return all.F1();
}

double F1Tally::Macro() const {
  double sum = 0;
  for (const Counts& label : labels_) sum += label.F1();
  return sum / static_cast<double>(labels_.size());
}

double AreaUnderCurve(std::span<const double> positives, std::vector<double> negatives) {
  std::ranges::sort(negatives);
  double wins = 0;
  for (const double score : positives) {
    const auto ties = std::ranges::equal_range(negatives, score);
    wins += static_cast<double>(ties.begin() - negatives.begin()) +
            static_cast<double>(ties.size()) / 2;
  }
  return wins / static_cast<double>(positives.size() * negatives.size());
}

}  // namespace schurvec
