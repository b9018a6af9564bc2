#include "server/engine/neighbor_query.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "server/base/niceness.h"

namespace schurvec::server {
namespace {

constexpr int64_t kMostNeighbors = 10'000;

absl::Status CheckFinite(const std::vector<float>& values, size_t dimension) {
  const auto bad = std::ranges::find_if(values, [](float value) { return !std::isfinite(value); });
  if (bad == values.end()) return absl::OkStatus();
  const auto place = static_cast<size_t>(bad - values.begin());
  const std::string vector =
      values.size() == dimension ? "the vector" : absl::StrCat("vector ", place / dimension + 1);
  return InvalidOptionError(absl::StrCat("value ", place % dimension + 1, " of ", vector, " is ",
                                         *bad, "; all must be finite"));
}

// Cached under the embedding's id, since finding them takes as long as a single query.
absl::StatusOr<std::shared_ptr<const UsableRows>> UsableRowsOf(const NamedEmbedding& named,
                                                               Environment& environment,
                                                               const std::stop_token& stop) {
  if (auto cached = environment.cache.Find<UsableRows>(named.info.id)) return cached;
  Reservation memory(environment.budget, Use::kCall);
  SCHURVEC_RETURN_IF_ERROR(memory.GrowTo(UsableRows::PeakBytes(named.names.size()), stop));
  const size_t bytes = named.names.size() * sizeof(uint32_t);
  auto usable = Share(UsableRows::Of(named.embedding.vectors, named.embedding.dimension,
                                     Execution(environment.pool)),
                      bytes, std::move(memory));
  environment.cache.Put(named.info.id, usable, {bytes, named.info.graph_fingerprint});
  return usable;
}

}  // namespace

// Points that are searched for together.
struct NeighborQuery::Batch {
  struct Point {
    std::string name;
    VertexId own_row = kNoVertex;
    std::span<const VertexId> linked = {};     // Ascending vertices of the graph.
    std::vector<VertexId> new_neighbors = {};  // What `linked` points to, for a new vertex.
  };

  std::vector<Point> points;
  Array<float> vectors;
};

absl::StatusOr<NeighborQuery> NeighborQuery::Create(Engine& engine, EmbeddingHandle embedding,
                                                    Points points, const NeighborOptions& options,
                                                    const std::stop_token& stop) {
  if (options.count < 1 || options.count > kMostNeighbors) {
    return InvalidOptionError(absl::StrCat("count must be from 1 to ", FormatCount(kMostNeighbors),
                                           ", not ", options.count));
  }
  if (const auto* vectors = std::get_if<std::vector<float>>(&points)) {
    if (options.unlinked)
      return InvalidOptionError("unlinked needs vertices; a vector has no edges");
    SCHURVEC_RETURN_IF_ERROR(CheckFinite(*vectors, embedding->embedding.dimension));
  }
  NeighborQuery query(engine.environment(), std::move(embedding), std::move(points), options);
  if (!options.unlinked) return query;

  const EmbeddingInfo& info = query.embedding_->info;
  const absl::StatusOr<NamedGraph> graph = engine.OpenGraphOf(info, stop);
  if (absl::IsNotFound(graph.status())) {
    return TerminalsOnlyError(absl::StrCat(
        "unlinked needs the edges of the graph ", Quoted(info.graph),
        ", which was updated, deleted or replaced; embed again, or upload it as it was"));
  }
  SCHURVEC_RETURN_IF_ERROR(graph.status());
  query.graph_ = graph->graph;
  return query;
}

size_t NeighborQuery::size() const {
  if (const auto* vertices = std::get_if<VectorQuery>(&points_)) return vertices->size();
  return std::get<std::vector<float>>(points_).size() / embedding_->embedding.dimension;
}

absl::Status NeighborQuery::Send(size_t offset, const std::stop_token& stop,
                                 NeighborSink sink) const {
  SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const UsableRows> usable,
                            UsableRowsOf(*embedding_, *environment_, stop));
  // A caller's own vectors may be on any scale.
  const bool of_vertices = std::holds_alternative<VectorQuery>(points_);
  NeighborSearch search{.rows = embedding_->embedding.vectors,
                        .dimension = embedding_->embedding.dimension,
                        .candidates = usable->rows,
                        .similarity = options_.similarity,
                        .count = static_cast<size_t>(options_.count),
                        .empty_length = of_vertices ? usable->empty_length : 0};
  const size_t batch_size = std::min(search.BatchSize(), size() - offset);

  // Work in bulk stays out of the allowance that keeps single calls going.
  Reservation memory(environment_->budget, batch_size > 1 ? Use::kData : Use::kCall);
  SCHURVEC_RETURN_IF_ERROR(
      memory.GrowTo(search.PeakBytes(batch_size, environment_->pool.threads()) +
                        batch_size * (sizeof(Batch::Point) + search.dimension * sizeof(float)) +
                        (options_.prefix.empty() ? 0 : usable->rows.size() * sizeof(uint32_t)),
                    stop));
  std::vector<uint32_t> with_prefix;
  if (!options_.prefix.empty()) {
    with_prefix.reserve(usable->rows.size());
    std::ranges::copy_if(usable->rows, std::back_inserter(with_prefix), [&](uint32_t row) {
      return absl::StartsWith(embedding_->names.Name(row), options_.prefix);
    });
    search.candidates = with_prefix;
  }

  Batch batch;
  batch.vectors.reserve(batch_size * search.dimension);
  size_t next = offset;
  return ForEachPoint(offset, stop, [&](absl::string_view name, std::span<const float> vector) {
    Add(next++, name, vector, batch);
    if (batch.points.size() < batch_size && next < size()) return absl::OkStatus();
    absl::Status status = Answer(batch, search, stop, sink);
    batch.points.clear();
    batch.vectors.clear();
    return status;
  });
}

absl::Status NeighborQuery::ForEachPoint(size_t offset, const std::stop_token& stop,
                                         RowSink sink) const {
  if (const auto* vertices = std::get_if<VectorQuery>(&points_)) {
    return vertices->Send(offset, stop, sink);
  }
  const std::span vectors(std::get<std::vector<float>>(points_));
  const size_t dimension = embedding_->embedding.dimension;
  for (size_t first = offset * dimension; first < vectors.size(); first += dimension) {
    SCHURVEC_RETURN_IF_ERROR(sink("", vectors.subspan(first, dimension)));
  }
  return absl::OkStatus();
}

void NeighborQuery::Add(size_t point, absl::string_view name, std::span<const float> vector,
                        Batch& batch) const {
  batch.vectors.insert(batch.vectors.end(), vector.begin(), vector.end());
  Batch::Point& added = batch.points.emplace_back(Batch::Point{std::string(name)});
  const auto* vertices = std::get_if<VectorQuery>(&points_);
  if (vertices == nullptr) return;

  const NewVertex* const edges = vertices->NewVertexAt(point);
  if (edges == nullptr) added.own_row = embedding_->names.Find(name).value_or(kNoVertex);
  if (!graph_) return;
  if (edges == nullptr) {
    if (const auto v = graph_->names().Find(name)) added.linked = graph_->adjacency().Targets(*v);
    return;
  }
  for (const auto [vertex, weight] : *edges) {
    if (weight > 0) added.new_neighbors.push_back(vertex);
  }
  std::ranges::sort(added.new_neighbors);
  added.linked = added.new_neighbors;
}

absl::Status NeighborQuery::Answer(const Batch& batch, const NeighborSearch& search,
                                   const std::stop_token& stop, NeighborSink sink) const {
  const std::span<const VertexId> terminals = embedding_->terminals.vertices();
  const auto excluded = [&](size_t query, size_t row) {
    const Batch::Point& point = batch.points[query];
    return row == point.own_row || std::ranges::binary_search(point.linked, terminals[row]);
  };
  const auto run = [&] {
    return search.Run(batch.vectors, excluded, Execution(environment_->pool, {.stop = stop}));
  };
  SCHURVEC_ASSIGN_OR_RETURN(const auto lists,
                            RunNicer(size() > 1 ? environment_->work_niceness : 0, run));
  for (size_t i = 0; i < lists.size(); ++i) {
    SCHURVEC_RETURN_IF_ERROR(sink(batch.points[i].name, lists[i]));
  }
  return absl::OkStatus();
}

}  // namespace schurvec::server
