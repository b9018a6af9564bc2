// FitMix(): hides some edges of some vertices, and asks which items would have found them.

#include <algorithm>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/embed/index/build.h"
#include "core/embed/index/index.h"
#include "core/embed/index/tables.h"
#include "core/embed/lookup.h"
#include "core/embed/options.h"
#include "core/embed/recommend/mix.h"
#include "core/embed/recommend/reach.h"
#include "core/embed/recommend/signals.h"
#include "core/embed/recommend/stock.h"
#include "core/graph/adjacency.h"
#include "core/graph/graph.h"
#include "core/graph/live_graph.h"
#include "core/graph/sides.h"

namespace schurvec {
namespace {

constexpr size_t kMostLearners = 4000;
constexpr size_t kBasketEvery = 4;  // Such a learner also asks with just one or two of its edges.
constexpr size_t kLessonBytes = Reach::kUsualItems * (sizeof(Signals) + sizeof(VertexId)) + 1024;

struct Question {
  VertexId asker;
  LookupQuery query;  // Itself, or a basket.
  Shortlist list = {};
};

class Fitting {
 public:
  Fitting(const std::shared_ptr<const Graph>& graph, const Stock& stock, const Execution& execution)
      : whole_(graph), shown_(graph), stock_(stock), execution_(execution) {
    // Under a tight memory limit, it learns from fewer.
    std::vector<VertexId> learners =
        DrawLearners(std::min(kMostLearners, execution.memory_limit() / 6 / kLessonBytes));
    for (const VertexId v : learners) HideEdgesOf(v);
    for (size_t i = 0; i < learners.size(); ++i) {
      questions_.push_back({learners[i], learners[i]});
      if (i % kBasketEvery == 0)
        questions_.push_back({learners[i], BasketOf(learners[i], 1 + i / kBasketEvery % 3 / 2)});
    }
    bytes_ = static_cast<double>(questions_.size() * kLessonBytes + shown_.bytes());
  }

  absl::StatusOr<Mix> Run(const std::optional<Pipeline>& pipeline) && {
    SCHURVEC_RETURN_IF_ERROR(Reserve(
        static_cast<double>(execution_.threads() * Reach::Bytes(shown_, Reach::kUsualItems))));
    SCHURVEC_RETURN_IF_ERROR(MakeShortlists());
    std::erase_if(questions_,
                  [&](const Question& question) { return RightItems(question).empty(); });
    const absl::Status added =
        pipeline && !questions_.empty() ? AddCosines(*pipeline) : TooLargeError("");
    if (ReasonOf(added) != reason::kTooLarge) SCHURVEC_RETURN_IF_ERROR(added);

    std::vector<Lesson> lessons;
    lessons.reserve(questions_.size());
    for (Question& question : questions_)
      lessons.push_back({std::move(question.list.signals), RightItems(question)});
    SCHURVEC_ASSIGN_OR_RETURN(Mix mix, Mix::Fit(std::move(lessons), execution_));
    mix.knows_cosines = added.ok() && mix.is_fitted != 0 ? 1 : 0;
    return mix;
  }

 private:
  absl::Status Reserve(double more) const {
    return execution_.CheckFits(bytes_ + more, "fitting the recommendations",
                                "raise the memory limit");
  }

  // For what the fit can do without. It leaves half of the limit to the model and to all else, or
  // it would wait for memory that never comes free.
  absl::Status ReserveIfSpare(double more) const {
    const bool is_spare = bytes_ + more <= static_cast<double>(execution_.memory_limit()) / 2;
    return is_spare ? Reserve(more) : TooLargeError("");
  }

  bool IsOffered(VertexId v) const {
    return stock_.SideOf(whole_.names(), v) == offered_side_ &&
           (stock_.rows[v] != kNoVertex || !stock_.has_candidates[offered_side_]);
  }

  // At most half of those that could be, so that most of the graph is as it will be.
  std::vector<VertexId> DrawLearners(size_t most) const {
    std::vector<std::pair<uint64_t, VertexId>> draws;
    for (VertexId v = 0; v < stock_.rows.size(); ++v) {
      if (whole_.NeighborCount(v) < 3 ||
          Stock::Opposite(stock_.SideOf(whole_.names(), v)) != offered_side_)
        continue;
      draws.emplace_back(Random(0, whole_.names().Hash(v)).Next(), v);
    }
    const size_t count = std::min(most, draws.size() / (stock_.is_two_sided ? 2 : 3));
    std::ranges::partial_sort(draws, draws.begin() + static_cast<ptrdiff_t>(count));
    const auto vertices = std::views::values(std::span(draws).first(count));
    return {vertices.begin(), vertices.end()};
  }

  void HideEdgesOf(VertexId v) {
    constexpr double kHiddenShare = 0.2;
    Random random(1, whole_.names().Hash(v));
    whole_.ForSomeNeighbors(v, Reach::kMostOwnEdges, [&](VertexId u, double /*weight*/) {
      if (whole_.names().AreTied(u, v)) return;
      if (random.Uniform() < kHiddenShare && shown_.Weight(v, u) > 0) shown_.SetWeight(v, u, 0);
    });
  }

  NewVertex BasketOf(VertexId v, size_t size) const {
    NewVertex edges;
    shown_.ForSomeNeighbors(v, Reach::kMostOwnEdges, [&](VertexId u, double /*weight*/) {
      edges.push_back({u, stock_.usual_weight});
    });
    Random(2, whole_.names().Hash(v)).Shuffle(edges);
    edges.resize(std::min(size, edges.size()));
    return edges;
  }

  absl::Status MakeShortlists() {
    std::vector<Reach> reaches(execution_.threads(),
                               Reach(shown_, stock_.usual_weight, stock_.is_two_sided));
    return execution_.TryParallelFor(questions_.size(), [&](size_t i, size_t worker) {
      Reach& reach = reaches[worker];
      Question& question = questions_[i];
      const NewVertex* const basket = std::get_if<NewVertex>(&question.query);
      reach.Walk(question.asker, basket != nullptr ? *basket : reach.EdgesOf(question.asker));
      question.list = reach.Best(Reach::kUsualItems, [&](VertexId v) {
        return IsOffered(v) && shown_.Weight(question.asker, v) == 0;
      });
      return absl::OkStatus();
    });
  }

  std::vector<uint32_t> RightItems(const Question& question) const {
    std::vector<uint32_t> right;
    for (uint32_t i = 0; i < question.list.items.size(); ++i) {
      if (whole_.Weight(question.asker, question.list.items[i]) > 0) right.push_back(i);
    }
    return right;
  }

  absl::Status AddCosines(const Pipeline& pipeline) {
    std::vector<LookupQuery> queries;
    queries.reserve(questions_.size());
    for (const Question& question : questions_) queries.push_back(question.query);
    absl::flat_hash_map<VertexId, size_t> rows;
    for (const Question& question : questions_) {
      for (const auto* vertices : {&question.list.own, &question.list.items}) {
        for (const VertexId v : *vertices) {
          if (stock_.rows[v] != kNoVertex && rows.try_emplace(v, queries.size()).second)
            queries.emplace_back(v);
        }
      }
    }
    const size_t dimension = pipeline.embed.dimension;
    bytes_ += static_cast<double>(shown_.FoldingBytes() +
                                  queries.size() * (dimension * sizeof(float) + 96));
    SCHURVEC_RETURN_IF_ERROR(ReserveIfSpare(0));
    const auto graph = std::make_shared<const Graph>(shown_.Fold({}, execution_));
    const CandidateRule rule{
        offered_side_ == Stock::kAll
            ? ""
            : std::string(offered_side_ == Stock::kTargets ? kTargetPrefix : kSourcePrefix)};
    SCHURVEC_RETURN_IF_ERROR(
        ReserveIfSpare(ForecastIndex(*graph, pipeline, rule, execution_.threads()).peak_bytes));
    SCHURVEC_ASSIGN_OR_RETURN(Index::Base base, BuildIndex(graph, pipeline, rule, execution_));
    SCHURVEC_ASSIGN_OR_RETURN(
        const Array<float> vectors,
        Index(std::make_shared<const Index::Base>(std::move(base))).Vectors(queries, execution_));
    return execution_.TryParallelFor(questions_.size(), [&](size_t i, size_t /*worker*/) {
      questions_[i].list.AddCosines(
          {&vectors[i * dimension], dimension}, dimension, [&](VertexId v) {
            const auto found = rows.find(v);
            return found == rows.end() ? nullptr : &vectors[found->second * dimension];
          });
      return absl::OkStatus();
    });
  }

  const LiveGraph whole_;
  LiveGraph shown_;
  const Stock& stock_;
  const Execution& execution_;
  const Stock::Side offered_side_ = stock_.UsualSide();
  std::vector<Question> questions_;
  double bytes_ = 0;
};

}  // namespace

absl::StatusOr<Mix> FitMix(const std::shared_ptr<const Graph>& graph, const Stock& stock,
                           const std::optional<Pipeline>& pipeline, const Execution& execution) {
  // The cosine of whole vectors says little of an arc.
  return Fitting(graph, stock, execution).Run(IsDirected(graph->names()) ? std::nullopt : pipeline);
}

}  // namespace schurvec
