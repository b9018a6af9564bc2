#include "server/engine/vector_query.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/embed/methods.h"
#include "core/graph/edge_batch.h"
#include "server/engine/lookup_solver.h"

namespace schurvec::server {
namespace {

// The first of `list` that is not a terminal, if any.
std::optional<absl::string_view> FirstNonTerminal(const NamedEmbedding& named,
                                                  const NameList& list) {
  for (size_t i = 0; i < list.size(); ++i) {
    if (!named.names.Find(list[i])) return list[i];
  }
  return std::nullopt;
}

absl::Status OnlyTerminalsBecause(absl::string_view cause, std::optional<absl::string_view> name) {
  return TerminalsOnlyError(absl::StrCat(name ? Quoted(*name) + " is not a terminal, and " : "",
                                         "this embedding only has its terminals, because ", cause));
}

absl::StatusOr<NewVertex> ResolveOutsider(const OutsideVertex& outsider, const VertexNames& names) {
  const size_t count = outsider.neighbors.size();
  if (outsider.name.size() > kMaxNameBytes) {
    return InvalidVerticesError(CheckVertexName(outsider.name).message());
  }
  if (count == 0) return InvalidVerticesError("it needs at least one neighbour");
  if (!outsider.weights.empty() && outsider.weights.size() != count) {
    return InvalidVerticesError(absl::StrCat(CountOf(outsider.weights.size(), "weight"), " for ",
                                             CountOf(count, "neighbour"),
                                             "; give one for each neighbour, or none"));
  }
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<VertexId> neighbors,
                            FindVertices(names, outsider.neighbors, "neighbour"));
  NewVertex edges;
  for (size_t i = 0; i < count; ++i) {
    const double weight = outsider.weights.empty() ? 1 : outsider.weights[i];
    if (!IsValidWeight(weight)) {
      return InvalidVerticesError(
          InvalidWeightError(outsider.name, outsider.neighbors[i], weight).message());
    }
    edges.push_back({neighbors[i], weight});
  }
  return edges;
}

}  // namespace

VectorQuery::VectorQuery(EmbeddingHandle embedding, VertexOrder rows)
    : embedding_(std::move(embedding)), vertices_(std::move(rows)) {}

absl::StatusOr<VectorQuery> VectorQuery::Create(Engine& engine, EmbeddingHandle embedding,
                                                const std::optional<VertexList>& vertices,
                                                const std::vector<OutsideVertex>& outsiders,
                                                const std::stop_token& stop) {
  const NamedEmbedding& named = *embedding;
  const VertexList list =
      vertices.value_or(outsiders.empty() ? nullptr : std::make_shared<const NameList>());
  const bool wants_whole_graph = vertices && !list;
  const std::optional<absl::string_view> other =
      list ? FirstNonTerminal(named, *list) : std::nullopt;
  const auto of_terminals = [&]() -> absl::StatusOr<VectorQuery> {
    SCHURVEC_ASSIGN_OR_RETURN(
        VertexOrder rows, ResolveVertices(engine.environment(), named.names, list, "name", stop));
    return VectorQuery(embedding, std::move(rows));
  };
  if (!other && !wants_whole_graph && outsiders.empty()) return of_terminals();

  absl::StatusOr<NamedGraph> graph = engine.OpenGraphOf(named.info, stop);
  if (absl::IsNotFound(graph.status())) {
    return OnlyTerminalsBecause(
        absl::StrCat("its graph ", Quoted(named.info.graph),
                     " was updated, deleted or replaced; embed again, or upload it as it was"),
        other);
  }
  SCHURVEC_RETURN_IF_ERROR(graph.status());
  const VertexNames& names = graph->graph->names();
  if (wants_whole_graph && outsiders.empty() && names.size() == named.names.size()) {
    return of_terminals();
  }
  SCHURVEC_ASSIGN_OR_RETURN(VertexOrder order,
                            ResolveVertices(engine.environment(), names, list, "name", stop));
  if (const Method method = named.info.pipeline.embed.method; !SpecOf(method).make_placer) {
    return OnlyTerminalsBecause(absl::StrCat("it was made by ", NameOf(method), "; embed with ",
                                             MethodsThatPlace(), " to place other vertices"),
                                other);
  }

  VectorQuery query(std::move(embedding), std::move(order));
  for (const OutsideVertex& outsider : outsiders) {
    absl::StatusOr<NewVertex> edges = ResolveOutsider(outsider, names);
    if (!edges.ok()) {
      return At(absl::StrCat("new vertex ", query.new_names_.size() + 1,
                             outsider.name.empty() ? "" : ", " + Quoted(outsider.name)),
                edges.status());
    }
    query.new_vertices_.push_back(*std::move(edges));
    query.new_names_.push_back(outsider.name);
  }
  query.engine_ = &engine;
  query.graph_ = *std::move(graph);
  return query;
}

absl::Status VectorQuery::Send(size_t offset, const std::stop_token& stop, RowSink sink) const {
  if (offset >= size()) return absl::OkStatus();
  if (engine_ != nullptr) return Solve(offset, stop, sink);
  for (const VertexId row : std::span(*vertices_).subspan(offset)) {
    SCHURVEC_RETURN_IF_ERROR(sink(embedding_->names.Name(row), embedding_->embedding.Row(row)));
  }
  return absl::OkStatus();
}

absl::Status VectorQuery::Solve(size_t offset, const std::stop_token& stop, RowSink sink) const {
  SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const LookupSolver> solver,
                            LookupSolver::FindOrMake(*engine_, embedding_, graph_, stop));
  const size_t dimension = embedding_->embedding.dimension;
  const size_t step = solver->RowsSolvedTogether(engine_->environment(), size());
  for (size_t begin = offset / step * step; begin < size(); begin += step) {
    const size_t end = std::min(size(), begin + step);
    std::vector<LookupQuery> queries;
    for (size_t row = begin; row < end; ++row) queries.push_back(QueryAt(row));
    SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const Array<float>> vectors,
                              solver->Vectors(engine_->environment(), queries, stop));
    for (size_t row = std::max(begin, offset); row < end; ++row) {
      SCHURVEC_RETURN_IF_ERROR(
          sink(NameAt(row), std::span(*vectors).subspan((row - begin) * dimension, dimension)));
    }
  }
  return absl::OkStatus();
}

LookupQuery VectorQuery::QueryAt(size_t row) const {
  if (const NewVertex* edges = NewVertexAt(row)) return *edges;
  return (*vertices_)[row];
}

std::string VectorQuery::NameAt(size_t row) const {
  if (row < vertices_->size()) return graph_.graph->names().Name((*vertices_)[row]);
  return new_names_[row - vertices_->size()];
}

}  // namespace schurvec::server
