#include "core/embed/queries/neighbors.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "absl/strings/str_cat.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/queries/neighbor_search.h"
#include "core/embed/queries/owner.h"
#include "core/graph/adjacency.h"

namespace schurvec {
namespace {

absl::Status CheckFinite(const std::vector<float>& values, size_t dimension) {
  const auto bad = std::ranges::find_if(values, [](float value) { return !std::isfinite(value); });
  if (bad == values.end()) return absl::OkStatus();
  const auto place = static_cast<size_t>(bad - values.begin());
  const std::string vector =
      values.size() == dimension ? "the vector" : absl::StrCat("vector ", place / dimension + 1);
  return InvalidOptionError(absl::StrCat("value ", place % dimension + 1, " of ", vector, " is ",
                                         *bad, "; all must be finite"));
}

}  // namespace

absl::Status CheckCount(int64_t count) {
  if (count >= 1 && count <= kMostNeighbors) return absl::OkStatus();
  return InvalidOptionError(
      absl::StrCat("count must be from 1 to ", FormatCount(kMostNeighbors), ", not ", count));
}

// Points that are searched for together.
class NeighborQuery::Batch {
 public:
  struct Point {
    std::string name;
    VertexId candidate = kNoVertex;            // Itself, if it is one.
    VertexId in_graph = kNoVertex;             // Only if linked candidates are left out.
    std::vector<VertexId> new_neighbors = {};  // Likewise, for a new vertex. Ascending.
  };

  // There is a search for each block of the candidates.
  Batch(const NeighborQuery& query, std::span<const NeighborSearch> searches)
      : query_(query), candidates_(query.candidates_), searches_(searches) {}

  size_t size() const { return points_.size(); }

  void Add(size_t row, absl::string_view name, std::span<const float> vector) {
    vectors_.insert(vectors_.end(), vector.begin(), vector.end());
    Point& point = points_.emplace_back(Point{std::string(name)});
    if (!query_.vertices_) return;
    if (!query_.vertices_->IsNew(row)) {
      point.candidate = candidates_.names.Find(name).value_or(kNoVertex);
      if (query_.graph_) point.in_graph = query_.graph_->names().Find(name).value_or(kNoVertex);
    } else if (query_.graph_) {
      for (const auto [vertex, weight] : query_.vertices_->NewEdges(row)) {
        if (weight > 0) point.new_neighbors.push_back(vertex);
      }
      std::ranges::sort(point.new_neighbors);
    }
  }

  // Empties the batch.
  absl::Status Answer(Owner::Effort effort, ListSink sink) {
    Lists lists(size());
    const auto search = [&](const Execution& execution) { return Search(execution, lists); };
    SCHURVEC_RETURN_IF_ERROR(query_.model_.owner().Run({effort, 0}, search));
    if (candidates_.is_outdated) SCHURVEC_RETURN_IF_ERROR(ScoreAgain(lists));
    std::vector<ScoredVertex> named;
    for (size_t i = 0; i < size(); ++i, named.clear()) {
      for (const auto [id, similarity] : lists[i]) {
        named.push_back({candidates_.names.Name(static_cast<VertexId>(id)), similarity});
      }
      SCHURVEC_RETURN_IF_ERROR(sink(points_[i].name, named));
    }
    points_.clear();
    vectors_.clear();
    return absl::OkStatus();
  }

 private:
  using Lists = std::vector<std::vector<NearRow>>;  // With the candidates' ids for rows.

  absl::Status Search(const Execution& execution, Lists& lists) const {
    for (size_t b = 0; b < searches_.size(); ++b) {
      const Candidates::Block& block = candidates_.blocks[b];
      const auto excluded = [&](size_t point, size_t row) {
        const VertexId id = block.IdOf(row);
        return (b == 0 && candidates_.is_outdated && candidates_.is_outdated(id)) ||
               IsExcluded(points_[point], id);
      };
      SCHURVEC_ASSIGN_OR_RETURN(const Lists found, searches_[b].Run(vectors_, excluded, execution));
      for (size_t i = 0; i < size(); ++i) {
        for (const auto [row, score] : found[i]) lists[i].push_back({block.IdOf(row), score});
      }
    }
    return absl::OkStatus();
  }

  bool IsExcluded(const Point& point, VertexId id) const {
    if (id == point.candidate) return true;
    if (!query_.graph_) return false;
    const std::optional<VertexId> v = query_.graph_->names().Find(candidates_.names.Name(id));
    const LiveGraph& graph = *query_.graph_;
    return v && (point.in_graph != kNoVertex
                     ? graph.Weight(point.in_graph, graph.names().ReceiverOf(*v)) > 0
                     : std::ranges::binary_search(point.new_neighbors, *v));
  }

  // With the vectors of this very snapshot.
  absl::Status ScoreAgain(Lists& lists) const {
    const auto cut = [&](size_t count) {
      for (std::vector<NearRow>& list : lists) {
        std::ranges::sort(list, IsNearer);
        list.resize(std::min(count, list.size()));
      }
    };
    cut(searches_.front().count);
    const auto ids = std::make_shared<std::vector<VertexId>>();
    for (const NearRow& near : std::views::join(lists))
      ids->push_back(static_cast<VertexId>(near.row));
    size_t point = 0;
    size_t place = 0;
    SCHURVEC_RETURN_IF_ERROR(query_.model_.Send(
        {candidates_.names, ids}, 0, [&](absl::string_view /*name*/, std::span<const float> row) {
          for (; place == lists[point].size(); place = 0) ++point;
          lists[point][place++].similarity = SimilarityOf(
              {&vectors_[point * row.size()], row.size()}, row, query_.options_.similarity);
          return absl::OkStatus();
        }));
    cut(static_cast<size_t>(query_.options_.count));
    return absl::OkStatus();
  }

  const NeighborQuery& query_;
  const Candidates& candidates_;
  std::span<const NeighborSearch> searches_;
  std::vector<Point> points_;
  Array<float> vectors_;
};

absl::StatusOr<NeighborQuery> NeighborQuery::Create(const Model& model, Points points,
                                                    const NeighborOptions& options) {
  SCHURVEC_RETURN_IF_ERROR(CheckCount(options.count));
  std::optional<Selection> vertices;
  std::vector<float> vectors;
  if (auto* choice = std::get_if<VertexChoice>(&points)) {
    SCHURVEC_ASSIGN_OR_RETURN(vertices, model.Select(std::move(*choice)));
  } else if (options.unlinked) {
    return InvalidOptionError("unlinked needs vertices; a vector has no edges");
  } else {
    vectors = std::get<std::vector<float>>(std::move(points));
    SCHURVEC_RETURN_IF_ERROR(CheckFinite(vectors, model.dimension()));
  }
  SCHURVEC_ASSIGN_OR_RETURN(Candidates candidates, model.candidates());
  NeighborQuery query(model, options, std::move(candidates));
  query.vertices_ = std::move(vertices);
  query.vectors_ = std::move(vectors);
  if (options.unlinked) {
    SCHURVEC_ASSIGN_OR_RETURN(query.graph_, model.GraphFor("unlinked"));
  }
  return query;
}

std::vector<uint32_t> NeighborQuery::PassingRows(const Candidates::Block& block) const {
  std::vector<uint32_t> rows;
  const auto id_of = [&](uint32_t row) { return block.IdOf(row); };
  if (!filter_.among()) {
    std::ranges::copy_if(
        block.usable, std::back_inserter(rows), [&](VertexId id) { return filter_.Passes(id); },
        id_of);
    return rows;
  }
  for (const VertexId id : *filter_.among()) {
    const auto row = std::ranges::lower_bound(block.usable, id, {}, id_of);
    if (row != block.usable.end() && id_of(*row) == id && filter_.Passes(id)) rows.push_back(*row);
  }
  return rows;
}

absl::Status NeighborQuery::Send(size_t offset, ListSink sink) const {
  constexpr size_t kSpareNeighbors = 8;  // For those that fall back when they are scored again.
  const size_t dimension = model_.dimension();
  std::vector<NeighborSearch> searches;
  size_t batch_size = size() - offset;
  for (const Candidates::Block& block : candidates_.blocks) {
    // A caller's own vectors may be on any scale.
    searches.push_back(
        {block.vectors, dimension, block.usable, options_.similarity,
         static_cast<size_t>(options_.count) + (candidates_.is_outdated ? kSpareNeighbors : 0),
         vertices_ ? candidates_.empty_length : 0});
    batch_size = std::min(batch_size, searches.back().BatchSize());
  }
  size_t bytes = 2 * batch_size * (sizeof(Batch::Point) + dimension * sizeof(float));
  for (const NeighborSearch& search : searches) {
    bytes += 2 * search.PeakBytes(batch_size, model_.owner().threads()) +
             (filter_.passes_all() ? 0 : 2 * search.candidates.size_bytes());
  }
  const Owner::Effort effort = batch_size > 1 ? Owner::kHeavy : Owner::kLight;
  SCHURVEC_ASSIGN_OR_RETURN(const Owner::Held memory,
                            model_.owner().Reserve({effort, static_cast<double>(bytes)}));
  std::vector<std::vector<uint32_t>> passing;
  for (size_t b = 0; b < searches.size() && !filter_.passes_all(); ++b) {
    searches[b].candidates = passing.emplace_back(PassingRows(candidates_.blocks[b]));
  }

  Batch batch(*this, searches);
  size_t next = offset;
  const auto take = [&](absl::string_view name, std::span<const float> vector) {
    batch.Add(next++, name, vector);
    return batch.size() < batch_size && next < size() ? absl::OkStatus()
                                                      : batch.Answer(effort, sink);
  };
  if (vertices_) return model_.Send(*vertices_, offset, take);
  while (next < size()) {
    SCHURVEC_RETURN_IF_ERROR(take("", std::span(vectors_).subspan(next * dimension, dimension)));
  }
  return absl::OkStatus();
}

}  // namespace schurvec
