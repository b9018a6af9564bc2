// When to stop sweeping, and by what factor omega to over-relax, from the changes that sweeps make.
//
// The formulas are Young's, which tie the rate r of over-relaxation to the radius u of Jacobi
// iteration by (r + omega - 1)^2 = r omega^2 u^2. They are exact for some orderings of the rows
// and a good guide for the rest.

#include "core/solve/convergence.h"

#include <algorithm>
#include <cmath>

namespace schurvec {
namespace {

constexpr size_t kMostSweeps = 10000;
constexpr double kLogRounding = 3e-7;

// Values spread against the order of the sweep by one edge at a time, whatever the formulas say.
constexpr double kBestRate = 0.2;

double RateOf(double radius, double omega) {
  const double discriminant = omega * omega * radius * radius - 4 * (omega - 1);
  if (discriminant <= 0) return omega - 1;
  return std::pow((omega * radius + std::sqrt(discriminant)) / 2, 2);
}

double RadiusOf(double rate, double omega) {
  return (rate + omega - 1) / (omega * std::sqrt(rate));
}

double BestOmega(double radius) { return 2 / (1 + std::sqrt(1 - radius * radius)); }

double SettlingSweeps(double omega) { return 1.5 / (2 - omega); }

// A rounded step can be a fifth short, and strong over-relaxation takes many sweeps to reach the
// speed that the formulas give.
double Margin(double omega) { return 1.25 + 2 * (omega - 1) * (omega - 1) * (omega - 1); }

// The stronger the over-relaxation, the more a bias that was measured at one sweep can be luck.
double LeastBias(double omega) { return (omega - 1) * std::min(1.0, 2 * (omega - 1)); }

// Only the slowest errors come near the limit, and all the others would suffer for their sake.
double HighestOmega(double radius_limit) {
  return BestOmega(std::max(0.0, 1 - 1.5 * (1 - radius_limit)));
}

}  // namespace

double RelativeChange(const LogSums& sums) {
  if (sums.squared_changes == 0) return 0;
  return std::sqrt(sums.squared_changes / std::max(sums.squares, sums.squared_changes));
}

Convergence::Convergence(const Relaxation& start, double radius_limit, double tolerance)
    : feared_radius_(std::min(start.radius, radius_limit)),
      radius_limit_(radius_limit),
      biases_(start.biases),
      tolerance_(tolerance),
      omega_(std::min(start.omega, HighestOmega(radius_limit))) {}

bool Convergence::Update(const LogSums& core, const LogSums& wanted) {
  if (++sweeps_ == 1) return true;  // There was nothing to compare with.
  const double change = std::sqrt(core.squared_changes);
  const double noise = kLogRounding * std::sqrt(core.nonzeros);
  const double omega = omega_;
  ++sweeps_at_omega_;
  if (last_change_ > 0 && change > 3 * noise) ObserveRate(change / last_change_);
  last_change_ = change;

  const double rate =
      std::clamp(std::max(observed_rate_, RateOf(feared_radius_, omega)), kBestRate, 1 - 1e-12);
  const double left = std::max(RelativeChange(core), RelativeChange(wanted)) * rate / (1 - rate);
  // Over-relaxed errors swing, and change least at their peak. None dies faster than omega - 1.
  estimate_ = std::clamp(Margin(omega) * left, sweeps_ > 2 ? (omega - 1) * estimate_ : 0, 1.0);
  error_ = std::min(1.0, std::max(biases_.After(sweeps_), LeastBias(omega)) * estimate_);

  sweeps_without_gain_ = change < least_change_ ? 0 : sweeps_without_gain_ + 1;
  least_change_ = std::min(least_change_, change);
  const bool only_noise_is_left =
      static_cast<double>(sweeps_without_gain_) > 10 / (2 - omega) && change < 10 * noise;
  if (static_cast<double>(sweeps_) < SettlingSweeps(omega) && change > 0) return true;
  return error_ > tolerance_ && !only_noise_is_left && sweeps_ < kMostSweeps;
}

void Convergence::ObserveRate(double rate) {
  // Changes can grow while values are still spreading from their source.
  observed_rate_ = std::min(rate, std::max(RateOf(radius_limit_, omega_), std::sqrt(omega_ - 1)));

  // A rate near omega - 1 says nothing about the radius, and a new omega takes time to settle.
  if (rate >= 1 || static_cast<double>(sweeps_at_omega_) < SettlingSweeps(omega_)) return;
  const bool informative = rate > std::pow(omega_ - 1, 0.75);
  const double radius = RadiusOf(informative ? rate : omega_ - 1 + 1e-9, omega_);
  observed_radius_ = std::min(radius, radius_limit_);
  const double better = std::min(BestOmega(observed_radius_), HighestOmega(radius_limit_));
  if (informative && better > omega_ + 0.03 * (2 - omega_)) {
    omega_ = better;
    sweeps_at_omega_ = 0;
  }
}

}  // namespace schurvec
