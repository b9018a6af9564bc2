#include "core/embed/recommend/recommend.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>
#include <ranges>
#include <span>

#include "absl/strings/string_view.h"
#include "core/base/execution.h"
#include "core/base/status.h"
#include "core/embed/lookup.h"
#include "core/embed/methods/pooled/vectors.h"
#include "core/embed/queries/owner.h"
#include "core/embed/recommend/reach.h"
#include "core/embed/recommend/signals.h"
#include "core/graph/sides.h"

namespace schurvec {

// One vertex that picks are wanted for.
class RecommendQuery::Asker {
 public:
  Asker(const RecommendQuery& query, size_t row, Reach& reach)
      : query_(query),
        graph_(query.graph_),
        stock_(*query.stock_),
        reach_(reach),
        count_(static_cast<size_t>(query.options_.count)) {
    if (query.askers_.IsNew(row)) {
      edges_ = std::get<NewVertex>(query.askers_.QueryAt(row));
      for (Neighbor& edge : edges_) edge.vertex = graph_.names().ReceiverOf(edge.vertex);
      std::ranges::sort(edges_, {},
                        [](const Neighbor& edge) { return std::pair(edge.vertex, -edge.weight); });
      side_ = stock_.SideOf(graph_.names(), edges_.front().vertex);
    } else {
      vertex_ = (*query.askers_.vertices)[row];
      edges_ = reach.EdgesOf(vertex_);
      side_ = Stock::Opposite(stock_.SideOf(graph_.names(), vertex_));
    }
  }

  // `vector` is its own, or empty.
  std::vector<ScoredVertex> Picks(std::span<const float> vector) const {
    reach_.Walk(vertex_, edges_);
    Shortlist list =
        reach_.Best(std::max(count_, Reach::kUsualItems), [&](VertexId v) { return MayGet(v); });
    list.AddCosines(vector, query_.model_.dimension(),
                    [&](VertexId v) { return query_.VectorOf(v); });
    static constexpr Mix kUnfitted;  // What was learnt does not hold the other way round.
    const std::vector<float> scores =
        (side_ == stock_.UsualSide() ? *query_.mix_ : kUnfitted).Scores(list.signals);

    std::vector<size_t> order(scores.size());
    std::iota(order.begin(), order.end(), 0);
    const size_t kept = std::min(count_, order.size());
    std::ranges::partial_sort(order, order.begin() + static_cast<ptrdiff_t>(kept), {},
                              [&](size_t i) { return std::pair(-scores[i], list.items[i]); });
    std::vector<ScoredVertex> picks;
    for (const size_t i : std::span(order).first(kept)) {
      picks.push_back({NameOf(list.items[i]), scores[i]});
      if (!query_.options_.explain) continue;
      for (const VertexId own : reach_.ReasonsFor(i)) {
        if (graph_.names().SenderOf(own) != vertex_) picks.back().reasons.push_back(NameOf(own));
      }
    }
    if (kept < count_) FillUp(std::move(list.items), picks);
    return picks;
  }

 private:
  std::string NameOf(VertexId v) const { return graph_.names().Name(graph_.names().SenderOf(v)); }

  bool MayGet(VertexId v) const {
    if (stock_.SideOf(graph_.names(), v) != side_ || v == vertex_ ||
        !query_.filter_.Passes(graph_.names().SenderOf(v)))
      return false;
    if (stock_.has_candidates[side_] ? query_.VectorOf(v) == nullptr : graph_.NeighborCount(v) == 0)
      return false;
    if (vertex_ != kNoVertex) return graph_.Weight(vertex_, v) == 0;
    const auto own = std::ranges::lower_bound(edges_, v, {}, &Neighbor::vertex);
    return own == edges_.end() || own->vertex != v || own->weight == 0;
  }

  // With popular ones, and then with those that came since the order was made.
  void FillUp(std::vector<VertexId> taken, std::vector<ScoredVertex>& picks) const {
    std::ranges::sort(taken);
    const auto fill_from = [&](const auto& vertices) {
      for (auto v = vertices.begin(); v != vertices.end() && picks.size() < count_; ++v) {
        if (MayGet(*v) && !std::ranges::binary_search(taken, *v)) picks.push_back({NameOf(*v), 0});
      }
    };
    if (query_.filter_.among()) return fill_from(query_.popular_among_);
    fill_from(stock_.popular);
    fill_from(std::views::iota(static_cast<VertexId>(stock_.rows.size()),
                               static_cast<VertexId>(graph_.names().id_limit())));
  }

  const RecommendQuery& query_;
  const LiveGraph& graph_;
  const Stock& stock_;
  Reach& reach_;
  const size_t count_;
  VertexId vertex_ = kNoVertex;
  NewVertex edges_;
  Stock::Side side_;  // To offer.
};

absl::StatusOr<RecommendQuery> RecommendQuery::Create(const Model& model, VertexChoice askers,
                                                      const RecommendOptions& options) {
  SCHURVEC_RETURN_IF_ERROR(CheckCount(options.count));
  SCHURVEC_ASSIGN_OR_RETURN(LiveGraph graph, model.GraphFor("recommending"));
  if (askers.added.has_features())
    return InvalidOptionError(
        "picks follow from the edges of a new vertex; leave out its features");
  const bool means_sources =
      !askers.listed && !askers.whole_graph && IsTwoSided(graph.names().base());
  SCHURVEC_ASSIGN_OR_RETURN(Selection selection,
                            SelectIn(graph.names(), std::move(askers), model.owner(),
                                     means_sources ? kSourcePrefix : ""));
  SCHURVEC_ASSIGN_OR_RETURN(Candidates candidates, model.candidates());
  RecommendQuery query(model, options, std::move(graph), std::move(selection),
                       std::move(candidates));
  SCHURVEC_RETURN_IF_ERROR(query.Prepare());
  return query;
}

absl::Status RecommendQuery::Prepare() {
  Owner& owner = model_.owner();
  const size_t held = graph_.base()->bytes();
  SCHURVEC_ASSIGN_OR_RETURN(
      stock_,
      owner.Keep<Stock>({Owner::kHeavy, static_cast<double>(Stock::PeakBytes(graph_))},
                        [graph = graph_, candidates = candidates_](const Execution& /*execution*/) {
                          return Stock(graph, candidates);
                        }));
  SCHURVEC_ASSIGN_OR_RETURN(
      mix_,
      owner.KeepForLife<Mix>(
          {Owner::kHeavy, 0, held, "fitting the recommendations"},
          [graph = graph_.base(), stock = stock_, pipeline = model_.pooled_pipeline()](
              const Execution& execution) { return FitMix(graph, *stock, pipeline, execution); }));
  popular_among_ = filter_.among().value_or(std::vector<VertexId>());
  for (VertexId& v : popular_among_) v = graph_.names().ReceiverOf(v);
  std::ranges::stable_sort(popular_among_, std::greater(),
                           [&](VertexId v) { return graph_.NeighborCount(v); });
  return absl::OkStatus();
}

// Null unless it is a candidate.
const float* RecommendQuery::VectorOf(VertexId v) const {
  const VertexId id = graph_.names().SenderOf(v);
  const bool has_changed = candidates_.is_outdated && candidates_.is_outdated(id);
  const Candidates::Block& block =
      has_changed ? candidates_.blocks.back() : candidates_.blocks.front();
  const size_t row =
      has_changed ? std::ranges::lower_bound(block.ids, id) - block.ids.begin() : stock_->rows[v];
  if (has_changed ? row == block.ids.size() || block.ids[row] != id : row == kNoVertex)
    return nullptr;
  return &block.vectors[row * model_.dimension()];
}

absl::Status RecommendQuery::Send(size_t offset, ListSink sink) const {
  constexpr size_t kPicksPerBatch = 20'000;
  constexpr size_t kBytesPerPick = 256;
  const auto count = static_cast<size_t>(options_.count);
  const size_t batch_size = std::min({size() - offset, kPicksPerBatch / count, pooled::kGroupRows});
  const size_t workers = batch_size > 1 ? model_.owner().threads() : 1;
  const size_t dimension = mix_->knows_cosines != 0 ? model_.dimension() : 0;
  const Owner::Effort effort = batch_size > 16 ? Owner::kHeavy : Owner::kLight;
  const size_t bytes = workers * Reach::Bytes(graph_, std::max(count, Reach::kUsualItems)) +
                       batch_size * (count * kBytesPerPick + 2 * dimension * sizeof(float));
  SCHURVEC_ASSIGN_OR_RETURN(const Owner::Held memory,
                            model_.owner().Reserve({effort, static_cast<double>(bytes)}));

  std::vector<std::optional<Reach>> reaches(workers);
  std::vector<float> vectors;
  size_t first = offset;
  size_t next = offset;
  const auto take = [&](absl::string_view /*name*/, std::span<const float> vector) -> absl::Status {
    vectors.insert(vectors.end(), vector.begin(), vector.end());
    ++next;
    if (next - first < batch_size && next < size()) return absl::OkStatus();
    std::vector<std::vector<ScoredVertex>> lists(next - first);
    SCHURVEC_RETURN_IF_ERROR(model_.owner().Run({effort, 0}, [&](const Execution& execution) {
      return execution.TryParallelFor(lists.size(), [&](size_t i, size_t worker) {
        std::optional<Reach>& reach = reaches[worker % workers];
        if (!reach) reach.emplace(graph_, stock_->usual_weight, stock_->is_two_sided);
        lists[i] = Asker(*this, first + i, *reach)
                       .Picks(std::span(vectors).subspan(i * dimension, dimension));
        return absl::OkStatus();
      });
    }));
    vectors.clear();
    for (const std::vector<ScoredVertex>& list : lists)
      SCHURVEC_RETURN_IF_ERROR(sink(askers_.Name(first++), list));
    return absl::OkStatus();
  };
  if (dimension > 0) return model_.Send(askers_, offset, take);
  while (next < size()) SCHURVEC_RETURN_IF_ERROR(take("", {}));
  return absl::OkStatus();
}

}  // namespace schurvec
