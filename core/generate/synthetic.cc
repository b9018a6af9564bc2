// Seeded tasks: a square grid, or a graph whose edges draw their ends from a power law, as in Chung
// and Lu's model. With communities, an edge stays within its own, except with the chance `mixing`.

#include "core/generate/synthetic.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/graph_builder.h"

namespace schurvec {
namespace {

constexpr int64_t kMostGenerated = 1000000000;

struct Plan {
  int64_t vertices;
  int64_t edges;
  int64_t terminals;
  int64_t groups;
  double mixing;
};

absl::Status CheckCount(absl::string_view name, int64_t value, int64_t least, int64_t most) {
  if (value >= least && value <= most) return absl::OkStatus();
  return InvalidOptionError(absl::StrCat(name, " must be from ", FormatCount(least), " to ",
                                         FormatCount(most), "; it is ", value));
}

absl::StatusOr<Plan> MakePlan(const SyntheticOptions& options) {
  const int64_t vertices = options.vertices;
  const bool planted = options.shape == Shape::kCommunities;
  if (!planted && (options.communities || options.mixing)) {
    return InvalidOptionError("only the communities shape has communities and mixing");
  }
  if (options.shape == Shape::kGrid && options.edges) {
    return InvalidOptionError("a grid's edges follow from its vertices");
  }
  SCHURVEC_RETURN_IF_ERROR(CheckCount("vertices", vertices, 2, kMostGenerated));
  const int64_t groups = std::clamp<int64_t>(vertices / 2, 1, planted ? 20 : 1);
  const Plan plan{vertices, options.edges.value_or(3 * vertices),
                  options.terminals.value_or(std::max<int64_t>(vertices / 30, 1)),
                  options.communities.value_or(groups), options.mixing.value_or(0.2)};
  SCHURVEC_RETURN_IF_ERROR(CheckCount("edges", plan.edges, vertices, 10 * kMostGenerated));
  SCHURVEC_RETURN_IF_ERROR(CheckCount("terminals", plan.terminals, 1, vertices));
  SCHURVEC_RETURN_IF_ERROR(CheckCount("communities", plan.groups, 1, vertices / 2));
  if (plan.mixing >= 0 && plan.mixing <= 1) return plan;
  return InvalidOptionError(
      absl::StrCat("mixing must be from 0 to 1; it is ", FormatNumber(plan.mixing)));
}

// Vertices have ranks, and rank r is in group r % groups. An end of an edge falls on a rank with a
// chance that goes as rank^-0.75, which gives degrees a tail with exponent 2.3. Each rank starts
// one edge itself, so none is left without.
class RankedEdges {
 public:
  RankedEdges(const Plan& plan, uint64_t seed) : plan_(plan), random_(seed, 1) {}

  std::pair<int64_t, int64_t> Draw(int64_t index) {
    const int64_t source = index < plan_.vertices ? index : DrawRank(plan_.vertices);
    const int64_t step = random_.Uniform() < plan_.mixing ? 1 : plan_.groups;
    const int64_t first = source % step;
    int64_t target = source;
    while (target == source)
      target = first + step * DrawRank((plan_.vertices - first + step - 1) / step);
    return {source, target};
  }

 private:
  int64_t DrawRank(int64_t count) {
    const double top = std::sqrt(std::sqrt(static_cast<double>(count) + 1));
    const double root = 1 + random_.Uniform() * (top - 1);
    return std::min(static_cast<int64_t>(root * root * (root * root)), count) - 1;
  }

  Plan plan_;
  Random random_;
};

}  // namespace

absl::StatusOr<SyntheticTask> Generate(const SyntheticOptions& options,
                                       const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(const Plan plan, MakePlan(options));
  SCHURVEC_RETURN_IF_ERROR(execution.CheckFits(40 * static_cast<double>(plan.vertices + plan.edges),
                                               "the synthetic graph", "ask for fewer edges"));
  // Shuffled, so that names give away neither degrees nor groups.
  const bool is_grid = options.shape == Shape::kGrid;
  std::vector<VertexId> names(plan.vertices);
  std::iota(names.begin(), names.end(), 0);
  if (!is_grid) Random(options.seed, 0).Shuffle(names);

  GraphBuilder builder;
  RankedEdges ranked(plan, options.seed);
  const auto width = static_cast<int64_t>(std::ceil(std::sqrt(plan.vertices)));
  const int64_t draws = is_grid ? plan.vertices : plan.edges;
  constexpr int64_t kBatch = 1 << 16;
  for (int64_t first = 0; first < draws; first += kBatch) {
    std::vector<int64_t> sources;
    std::vector<int64_t> targets;
    const auto add = [&](std::pair<int64_t, int64_t> ranks) {
      sources.push_back(names[ranks.first]);
      targets.push_back(names[ranks.second]);
    };
    for (int64_t i = first; i < std::min(draws, first + kBatch); ++i) {
      if (!is_grid) add(ranked.Draw(i));
      if (is_grid && i % width > 0) add({i, i - 1});
      if (is_grid && i >= width) add({i, i - width});
    }
    SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
    SCHURVEC_RETURN_IF_ERROR(builder.Add({.source_ids = sources, .target_ids = targets}));
  }
  SCHURVEC_ASSIGN_OR_RETURN(Graph graph, std::move(builder).Build(execution));

  SyntheticTask task{std::move(graph)};
  std::vector<VertexId> ranks(plan.vertices);
  std::iota(ranks.begin(), ranks.end(), 0);
  Random(options.seed, 2).Shuffle(ranks);
  for (const VertexId rank : std::span(ranks).first(plan.terminals)) {
    task.terminals.push_back(names[rank]);
    if (options.shape == Shape::kCommunities) task.labels.push_back(rank % plan.groups);
  }
  return task;
}

}  // namespace schurvec
