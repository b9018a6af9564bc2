#include "core/embed/recommend/mix.h"

#include <algorithm>
#include <cmath>

#include "Eigen/Core"
#include "core/base/random.h"
#include "core/base/status.h"

namespace schurvec {
namespace {

constexpr int kInputs = cue::kCount;
constexpr int kUnits = Mix::kUnits;
using Inputs = Eigen::Matrix<float, Eigen::Dynamic, kInputs, Eigen::RowMajor>;
using Input = Eigen::Array<float, 1, kInputs>;
using Hidden = Eigen::Matrix<float, Eigen::Dynamic, kUnits>;
using Weights = Eigen::Matrix<float, kInputs + 2, kUnits + 1>;

Eigen::Map<const Inputs> InputsOf(std::span<const Signals> signals) {
  return {reinterpret_cast<const float*>(signals.data()), static_cast<Eigen::Index>(signals.size()),
          kInputs};
}

Eigen::VectorXf FixedSums(std::span<const Signals> signals) {
  Eigen::Matrix<float, kInputs, 1> weights = Eigen::Matrix<float, kInputs, 1>::Zero();
  weights[cue::kWide] = 0.7F;
  weights[cue::kClose] = 0.3F;
  weights[cue::kShared] = 1;
  weights[cue::kDegree] = -0.2F;
  weights[cue::kCosineToOwn] = 1;
  return InputsOf(signals) * weights;
}

// One shortlist on its way through the network.
struct Pass {
  Pass(const Mix& mix, std::span<const Signals> signals)
      : weights(mix.weights.data()),
        inputs((InputsOf(signals).array().rowwise() - Input(mix.means.data())).rowwise() *
               Input(mix.scales.data())),
        hidden(((inputs * weights.topLeftCorner<kInputs, kUnits>()).rowwise() +
                weights.block<1, kUnits>(kInputs, 0))
                   .cwiseMax(0)),
        scores(FixedSums(signals) + inputs * weights.topRightCorner<kInputs, 1>() +
               hidden * weights.bottomLeftCorner<1, kUnits>().transpose()) {}

  // Of the cross entropy between the softmax of the scores and an even choice among the `right`.
  Weights Gradient(std::span<const uint32_t> right) const {
    Eigen::VectorXf errors = (scores.array() - scores.maxCoeff()).max(-30).exp();
    errors /= errors.sum();
    for (const uint32_t item : right) errors[item] -= 1 / static_cast<float>(right.size());
    const Hidden back =
        (hidden.array() > 0).select(errors * weights.bottomLeftCorner<1, kUnits>(), 0);
    Weights gradient = Weights::Zero();
    gradient.topLeftCorner<kInputs, kUnits>() = inputs.transpose() * back;
    gradient.block<1, kUnits>(kInputs, 0) = back.colwise().sum();
    gradient.topRightCorner<kInputs, 1>() = inputs.transpose() * errors;
    gradient.bottomLeftCorner<1, kUnits>() = errors.transpose() * hidden;
    return gradient;
  }

  Eigen::Map<const Weights> weights;
  Inputs inputs;
  Hidden hidden;
  Eigen::VectorXf scores;
};

// A signal that never varied gets no weight, whatever it does later.
void Standardize(const std::vector<Lesson>& lessons, Mix& mix) {
  Eigen::Array<double, 1, kInputs> sums = Eigen::Array<double, 1, kInputs>::Zero();
  Eigen::Array<double, 1, kInputs> squares = sums;
  double count = 0;
  for (const Lesson& lesson : lessons) {
    sums += InputsOf(lesson.signals).cast<double>().array().colwise().sum();
    squares += InputsOf(lesson.signals).cast<double>().array().square().colwise().sum();
    count += static_cast<double>(lesson.signals.size());
  }
  for (int i = 0; i < kInputs; ++i) {
    const double variance = squares[i] / count - std::pow(sums[i] / count, 2);
    mix.means[i] = static_cast<float>(sums[i] / count);
    mix.scales[i] = variance > 1e-4 ? static_cast<float>(1 / std::sqrt(variance)) : 0;
  }
}

}  // namespace

std::vector<float> Mix::Scores(std::span<const Signals> signals) const {
  if (signals.empty()) return {};
  const Eigen::ArrayXf scores = Pass(*this, signals).scores.array().max(-60);
  const Eigen::ArrayXf positive = scores.max(0) + (-scores.abs()).exp().log1p();
  return {positive.begin(), positive.end()};
}

// By Adam (Kingma and Ba, 2015), with a rate that falls to 0.
absl::StatusOr<Mix> Mix::Fit(std::vector<Lesson> lessons, const Execution& execution) {
  constexpr size_t kLeastLessons = 50;
  constexpr size_t kBatch = 16;
  constexpr size_t kEpochs = 5;
  Mix mix;
  if (lessons.size() < kLeastLessons) return mix;
  mix.is_fitted = 1;
  Standardize(lessons, mix);
  Random random(0);
  Eigen::Map<Weights> weights(mix.weights.data());
  const auto draw = [&] { return static_cast<float>(random.Uniform() - 0.5); };
  weights.topLeftCorner<kInputs, kUnits>() =
      Eigen::Matrix<float, kInputs, kUnits>::NullaryExpr(draw);
  weights.bottomLeftCorner<1, kUnits>() = 0.3F * Eigen::Matrix<float, 1, kUnits>::NullaryExpr(draw);
  // The fewer the lessons, the more the fixed sum is trusted.
  const float decay = 3 / static_cast<float>(lessons.size());

  const size_t per_epoch = lessons.size() / kBatch;
  const size_t steps = std::max<size_t>(kEpochs * per_epoch, 300);
  std::vector<Weights> gradients(kBatch);
  Weights mean = Weights::Zero();
  Weights square = mean;
  for (size_t step = 0; step < steps; ++step) {
    if (step % per_epoch == 0) random.Shuffle(lessons);
    SCHURVEC_RETURN_IF_ERROR(execution.TryParallelFor(kBatch, [&](size_t i, size_t /*worker*/) {
      const Lesson& lesson = lessons[step % per_epoch * kBatch + i];
      gradients[i] = Pass(mix, lesson.signals).Gradient(lesson.right);
      return absl::OkStatus();
    }));
    Weights gradient = decay * weights;
    for (const Weights& part : gradients) gradient += part / kBatch;
    mean = 0.9F * mean + 0.1F * gradient;
    square = 0.99F * square + 0.01F * gradient.cwiseAbs2();
    const auto taken = static_cast<float>(step + 1);
    const float rate = 0.02F * (1 - taken / static_cast<float>(steps + 1)) *
                       std::sqrt(1 - std::pow(0.99F, taken)) / (1 - std::pow(0.9F, taken));
    weights.array() -= rate * mean.array() / (square.array().sqrt() + 1e-6F);
    weights = (weights.array().abs() < 1e-10F).select(0, weights);  // Tiny numbers are slow.
  }
  return mix;
}

}  // namespace schurvec
