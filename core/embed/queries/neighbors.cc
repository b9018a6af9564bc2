#include "core/embed/queries/neighbors.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/queries/neighbor_search.h"
#include "core/embed/queries/owner.h"
#include "core/graph/adjacency.h"
#include "core/graph/vertex_names.h"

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

// Points that are searched for together.
class NeighborQuery::Batch {
 public:
  struct Point {
    std::string name;
    VertexId own_row = kNoVertex;
    std::span<const VertexId> linked = {};     // Ascending vertices of the graph.
    std::vector<VertexId> new_neighbors = {};  // What `linked` points to, for a new vertex.
  };

  Batch(const NeighborQuery& query, const Candidates& candidates, const NeighborSearch& search)
      : query_(query), names_(*candidates.names), search_(search) {}

  size_t size() const { return points_.size(); }

  void Add(size_t row, absl::string_view name, std::span<const float> vector) {
    vectors_.insert(vectors_.end(), vector.begin(), vector.end());
    Point& point = points_.emplace_back(Point{std::string(name)});
    if (!query_.vertices_) return;
    const Graph* const graph = query_.graph_.get();
    if (!query_.vertices_->IsNew(row)) {
      point.own_row = names_.Find(name).value_or(kNoVertex);
      const auto v = graph != nullptr ? graph->names().Find(name) : std::nullopt;
      if (v) point.linked = graph->adjacency().Targets(*v);
    } else if (graph != nullptr) {
      for (const auto [vertex, weight] : query_.vertices_->NewEdges(row)) {
        if (weight > 0) point.new_neighbors.push_back(vertex);
      }
      std::ranges::sort(point.new_neighbors);
      point.linked = point.new_neighbors;
    }
  }

  // Empties the batch.
  absl::Status Answer(Owner::Effort effort, ListSink sink) {
    const auto excluded = [&](size_t point, size_t row) {
      return IsExcluded(points_[point], static_cast<VertexId>(row));
    };
    const auto run = [&](const Execution& execution) {
      return search_.Run(vectors_, excluded, execution);
    };
    using Lists = std::vector<std::vector<NearRow>>;
    SCHURVEC_ASSIGN_OR_RETURN(const auto lists,
                              query_.model_.owner().Make<Lists>({effort, 0}, run));
    std::vector<ScoredVertex> named;
    for (size_t i = 0; i < size(); ++i, named.clear()) {
      for (const auto [row, similarity] : (*lists)[i]) {
        named.push_back({names_.Name(static_cast<VertexId>(row)), similarity});
      }
      SCHURVEC_RETURN_IF_ERROR(sink(points_[i].name, named));
    }
    points_.clear();
    vectors_.clear();
    return absl::OkStatus();
  }

 private:
  bool IsExcluded(const Point& point, VertexId row) const {
    if (row == point.own_row) return true;
    if (point.linked.empty()) return false;
    const std::optional<VertexId> v = query_.graph_->names().Find(names_.Name(row));
    return v && std::ranges::binary_search(point.linked, *v);
  }

  const NeighborQuery& query_;
  const VertexNames& names_;
  const NeighborSearch& search_;
  std::vector<Point> points_;
  Array<float> vectors_;
};

absl::StatusOr<NeighborQuery> NeighborQuery::Create(const Model& model, Points points,
                                                    const NeighborOptions& options) {
  if (options.count < 1 || options.count > kMostNeighbors) {
    return InvalidOptionError(absl::StrCat("count must be from 1 to ", FormatCount(kMostNeighbors),
                                           ", not ", options.count));
  }
  NeighborQuery query(model, options);
  if (auto* vectors = std::get_if<std::vector<float>>(&points)) {
    if (options.unlinked) {
      return InvalidOptionError("unlinked needs vertices; a vector has no edges");
    }
    SCHURVEC_RETURN_IF_ERROR(CheckFinite(*vectors, model.dimension()));
    query.vectors_ = std::move(*vectors);
    return query;
  }
  SCHURVEC_ASSIGN_OR_RETURN(query.vertices_,
                            model.Select(std::get<VertexChoice>(std::move(points))));
  if (options.unlinked) {
    SCHURVEC_ASSIGN_OR_RETURN(query.graph_, model.GraphFor("unlinked"));
  }
  return query;
}

absl::Status NeighborQuery::Send(size_t offset, ListSink sink) const {
  SCHURVEC_ASSIGN_OR_RETURN(const Candidates candidates, model_.candidates());
  const UsableRows& usable = *candidates.usable;
  const size_t dimension = model_.dimension();
  // A caller's own vectors may be on any scale.
  NeighborSearch search{.rows = candidates.vectors,
                        .dimension = dimension,
                        .candidates = usable.rows,
                        .similarity = options_.similarity,
                        .count = static_cast<size_t>(options_.count),
                        .empty_length = vertices_ ? usable.empty_length : 0};
  const size_t batch_size = std::min(search.BatchSize(), size() - offset);
  const Owner::Effort effort = batch_size > 1 ? Owner::kHeavy : Owner::kLight;
  const size_t bytes = search.PeakBytes(batch_size, model_.owner().threads()) +
                       2 * batch_size * (sizeof(Batch::Point) + dimension * sizeof(float)) +
                       (options_.prefix.empty() ? 0 : usable.bytes());
  SCHURVEC_ASSIGN_OR_RETURN(const Owner::Held memory,
                            model_.owner().Reserve({effort, static_cast<double>(bytes)}));
  std::vector<uint32_t> passing;
  if (!options_.prefix.empty()) {
    passing.reserve(usable.rows.size());
    std::ranges::copy_if(usable.rows, std::back_inserter(passing), [&](uint32_t row) {
      return absl::StartsWith(candidates.names->Name(row), options_.prefix);
    });
    search.candidates = passing;
  }

  Batch batch(*this, candidates, search);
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
