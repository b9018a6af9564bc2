// Finds the w that minimises |w|^2 / 2 + C * sum of ln(1 + exp(-y w.x)) over examples x of class
// y = +1 or -1, by LIBLINEAR's Newton method. The intercept is the weight of a constant feature.

#include "core/evaluate/logistic.h"

#include <linear.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/array.h"
#include "core/base/shared_library.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec {
namespace {

// Far enough inside a double's range that the solver's sums of squares cannot overflow.
constexpr double kLeastCost = 1e-9;
constexpr double kMostCost = 1e9;
constexpr double kLargestFeature = 1e30;

// A tenth of LIBLINEAR's default, at which scores still move in their second decimal place.
constexpr double kGradientTolerance = 1e-3;

}  // namespace

// Loaded on first use, since it brings in a BLAS that starts threads of its own.
struct LibLinear : SharedLibrary {
  LibLinear() : SharedLibrary(SCHURVEC_LIBLINEAR_FILE) {
    // By default it logs each iteration on standard output.
    if (set_print_string_function != nullptr) set_print_string_function([](const char*) {});
  }

  SCHURVEC_IMPORT(free_and_destroy_model);
  SCHURVEC_IMPORT(set_print_string_function);
  SCHURVEC_IMPORT(train);
};

absl::Status CheckClassifierOptions(const ClassifierOptions& options) {
  if (options.cost >= kLeastCost && options.cost <= kMostCost) return absl::OkStatus();
  return InvalidOptionError(absl::StrCat("cost must be from ", kLeastCost, " to ", kMostCost,
                                         "; it is ", FormatNumber(options.cost)));
}

double FeatureScale(std::span<const float> vectors, const ClassifierOptions& options) {
  if (!options.rescale) return 1;
  double squares = 0;
  for (const double value : vectors) squares += value * value;
  return squares > 0 ? std::sqrt(static_cast<double>(vectors.size()) / squares) : 1;
}

struct LogisticExamples::State {
  // The features, a constant for the intercept, and an end mark.
  feature_node* Row(size_t example) { return &nodes[example * (dimension + 2)]; }

  const LibLinear* library;
  size_t dimension;
  Array<feature_node> nodes;
};

LogisticExamples::LogisticExamples(std::unique_ptr<State> state) : state_(std::move(state)) {}
LogisticExamples::LogisticExamples(LogisticExamples&&) noexcept = default;
LogisticExamples::~LogisticExamples() = default;

absl::StatusOr<LogisticExamples> LogisticExamples::Make(
    size_t count, size_t dimension, absl::FunctionRef<double(size_t example, size_t k)> feature) {
  SCHURVEC_ASSIGN_OR_RETURN(const LibLinear* library, SharedLibrary::Load<LibLinear>());
  auto state = std::make_unique<State>(
      State{library, dimension, Array<feature_node>(count * (dimension + 2))});
  for (size_t example = 0; example < count; ++example) {
    feature_node* const row = state->Row(example);
    for (size_t k = 0; k <= dimension; ++k) {
      row[k] = {.index = static_cast<int>(k + 1), .value = k < dimension ? feature(example, k) : 1};
      if (std::abs(row[k].value) > kLargestFeature) {
        return InvalidOptionError(absl::StrCat("a feature of ", row[k].value,
                                               " is too large for the classifier; use --rescale"));
      }
    }
    row[dimension + 1] = {.index = -1, .value = 0};
  }
  return LogisticExamples(std::move(state));
}

LogisticModel LogisticExamples::Fit(std::span<const uint32_t> examples,
                                    absl::FunctionRef<bool(uint32_t example)> is_positive,
                                    double cost) const {
  std::vector<double> classes;
  std::vector<feature_node*> rows;
  for (const uint32_t example : examples) {
    classes.push_back(is_positive(example) ? 1 : -1);
    rows.push_back(state_->Row(example));
  }
  LogisticModel weights(state_->dimension + 1);
  const size_t positives = std::ranges::count(classes, 1.0);
  if (positives == 0 || positives == examples.size()) {
    weights.back() = (positives == 0 ? -1 : 1) * std::numeric_limits<double>::infinity();
    return weights;
  }

  const problem data = {.l = static_cast<int>(examples.size()),
                        .n = static_cast<int>(weights.size()),
                        .y = classes.data(),
                        .x = rows.data(),
                        .bias = 1};
  // Unlike the dual solvers, this one never calls rand(), so fits can run side by side and repeat.
  const parameter settings = {.solver_type = L2R_LR, .eps = kGradientTolerance, .C = cost};
  model* fitted = state_->library->train(&data, &settings);
  for (size_t k = 0; k < weights.size(); ++k) weights[k] = fitted->label[0] * fitted->w[k];
  state_->library->free_and_destroy_model(&fitted);
  return weights;
}

double LogisticExamples::Score(const LogisticModel& model, size_t example) const {
  const feature_node* const row = state_->Row(example);
  double score = 0;
  for (size_t k = 0; k < model.size(); ++k) score += model[k] * row[k].value;
  return score;
}

}  // namespace schurvec
