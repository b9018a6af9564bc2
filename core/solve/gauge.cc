// The bias of the error's estimate after each sweep k, with S[k] the logarithms of a sample of
// rows:
//
//     bias[k] = (|S[k] - S[last]| / |S[last]| + the error left in S[last]) / estimate[k]
//
// A sweep without a reading takes the larger bias of those on either side.

#include "core/solve/gauge.h"

#include <algorithm>

namespace schurvec {
namespace {

constexpr double kSmallestBias = 0.04;
constexpr double kLargestBias = 4;
constexpr double kFallBetweenReadings = 0.7;

}  // namespace

bool Gauge::WantsReading(const Convergence& convergence) const {
  const double estimate = convergence.relative_error();
  if (convergence.sweeps() < 2 || kSmallestBias * estimate > tolerance_) return false;
  return readings_.empty() || (readings_.size() < kMostReadings &&
                               estimate < kFallBetweenReadings * readings_.back().estimate);
}

void Gauge::Read(const Convergence& convergence, const Panel& answer) {
  readings_.push_back({convergence.sweeps(), convergence.relative_error(),
                       Array<float>(sample_.size() * answer.lanes())});
  answer.TakeLogs(sample_, false, readings_.back().logs.data());
}

bool Gauge::HasSeenEnough(const Convergence& convergence) const {
  const auto near = std::ranges::find_if(
      readings_, [&](const Reading& reading) { return reading.estimate <= 4 * tolerance_; });
  return near == readings_.end() || convergence.sweeps() >= near->sweeps + 3;
}

Biases Gauge::Finish(const Convergence& convergence, const Panel& answer) && {
  // The last answer has an error too, which the latest reading well before it gives the bias of.
  const double last_estimate = convergence.relative_error();
  double last_error = last_estimate;
  std::vector<double> distances;
  for (Reading& reading : readings_) {
    distances.push_back(RelativeChange(answer.TakeLogs(sample_, true, reading.logs.data())));
    if (reading.estimate > 2 * last_estimate) {
      last_error = last_estimate * distances.back() / (reading.estimate - last_estimate);
    }
  }
  Biases biases;
  for (size_t i = 0; i < readings_.size() && readings_[i].estimate > 0; ++i) {
    const double bias = std::clamp((distances[i] + last_error) / readings_[i].estimate,
                                   kSmallestBias, kLargestBias);
    biases.by_sweep.resize(readings_[i].sweeps,
                           i == 0 ? std::max(1.0, bias) : std::max(biases.by_sweep.back(), bias));
    biases.by_sweep.push_back(bias);
  }
  return biases;
}

}  // namespace schurvec
