// The calls that ask a model about vertices.

#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/queries/filter.h"
#include "core/embed/queries/model.h"
#include "core/embed/queries/neighbors.h"
#include "core/embed/queries/pairs.h"
#include "core/embed/queries/selection.h"
#include "core/embed/recommend/recommend.h"
#include "schurvec/v1/service.pb.h"
#include "server/api/batches.h"
#include "server/api/replies.h"
#include "server/api/requests.h"
#include "server/api/route.h"
#include "server/engine/open_model.h"

namespace schurvec::server {
namespace {

absl::StatusOr<OpenModel> OpenFor(Engine& engine, Call& call, const auto& request) {
  call.log.Add("embedding", Printable(request.embedding_id()));
  Resumption resumption;
  if constexpr (requires { request.index_sequence(); }) {
    if (request.has_index_sequence()) resumption.sequence = request.index_sequence();
  }
  if constexpr (requires { request.vertices(); }) {
    const v1::Vertices& vertices = request.vertices();
    const bool lists_them = vertices.all() || vertices.skip_unknown() ||
                            (vertices.ByteSizeLong() == 0 && request.new_vertices().empty());
    resumption.needs_same_vertices = lists_them && request.row_offset() > 0;
  }
  if constexpr (requires { request.vectors(); })
    resumption.needs_same_vertices &= request.vectors().empty();
  return Open(engine, request.embedding_id(), call.stop, resumption);
}

// For a request's `vertices` and `new_vertices`.
absl::StatusOr<VertexChoice> ChoiceFrom(Engine& engine, Call& call, const auto& request) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<VertexList> vertices,
                            VertexListFrom(request.vertices(), engine.environment(), call.stop));
  VertexChoice choice{
      vertices.value_or(nullptr), request.vertices().all(), {}, request.vertices().skip_unknown()};
  constexpr size_t kBytesPerNewEntry = 64;  // Its arrays, which double as they grow.
  size_t bytes = 0;
  for (const v1::NewVertex& vertex : request.new_vertices()) {
    bytes += 2 * vertex.ByteSizeLong() +
             (1 + vertex.neighbors_size() + 2 * (vertex.tags_size() + vertex.numbers_size())) *
                 kBytesPerNewEntry;
  }
  if (bytes > 0)
    SCHURVEC_RETURN_IF_ERROR(call.buffers.GrowTo(call.buffers.bytes() + bytes, call.stop));
  for (const v1::NewVertex& vertex : request.new_vertices()) {
    SCHURVEC_RETURN_IF_ERROR(AddNewVertex(vertex, choice.added));
  }
  return choice;
}

// Starts a stream of `row_count` rows. Returns the first that the caller wants.
template <typename Response>
absl::StatusOr<size_t> SendSummary(Call& call, const OpenModel& open, size_t row_count,
                                   const auto& request,
                                   const std::vector<std::string>& warnings = {}) {
  SCHURVEC_ASSIGN_OR_RETURN(const size_t offset, RowOffsetFrom(request.row_offset(), row_count));
  Response response;
  if constexpr (requires { response.summary().warnings(); }) {
    response.mutable_summary()->mutable_warnings()->Assign(warnings.begin(), warnings.end());
  }
  *response.mutable_summary()->mutable_embedding() = ToMessage(open.info);
  response.mutable_summary()->set_row_count(static_cast<int64_t>(row_count));
  SCHURVEC_RETURN_IF_ERROR(call.Send(response));
  return offset;
}

absl::Status HandleLookup(Engine& engine, Call& call, const v1::LookupRequest& request) {
  SCHURVEC_ASSIGN_OR_RETURN(const OpenModel open, OpenFor(engine, call, request));
  SCHURVEC_ASSIGN_OR_RETURN(VertexChoice choice, ChoiceFrom(engine, call, request));
  SCHURVEC_ASSIGN_OR_RETURN(const Selection selection, open.model->Select(std::move(choice)));
  SCHURVEC_ASSIGN_OR_RETURN(const size_t offset,
                            SendSummary<v1::LookupResponse>(call, open, selection.size(), request,
                                                            selection.added.warnings()));
  return SendRows<v1::LookupResponse>(
      call, offset, [&](RowSink sink) { return open.model->Send(selection, offset, sink); });
}

absl::StatusOr<NeighborOptions> NeighborOptionsFrom(const auto& request) {
  NeighborOptions options;
  if (request.has_count()) options.count = request.count();
  SCHURVEC_ASSIGN_OR_RETURN(options.similarity, SimilarityFrom(request.similarity()));
  return options;
}

absl::StatusOr<Points> PointsFrom(const v1::NeighborsRequest& request, size_t dimension) {
  if (request.has_vector()) {
    const auto& values = request.vector().values();
    if (std::cmp_equal(values.size(), dimension)) return std::vector(values.begin(), values.end());
    return InvalidOptionError(absl::StrCat("the vector has ", CountOf(values.size(), "value"),
                                           " and the embedding's dimension is ", dimension));
  }
  const auto listed = std::make_shared<NameList>();
  VertexChoice choice{listed};
  if (request.has_vertex()) {
    listed->Add(request.vertex());
  } else {
    SCHURVEC_RETURN_IF_ERROR(AddNewVertex(request.new_vertex(), choice.added));
  }
  return choice;
}

absl::StatusOr<Points> PointsFrom(Engine& engine, Call& call,
                                  const v1::BulkNeighborsRequest& request, size_t dimension) {
  const std::string& bytes = request.vectors();
  if (bytes.empty()) return ChoiceFrom(engine, call, request);
  if (request.has_vertices() || !request.new_vertices().empty()) {
    return InvalidOptionError("give either vectors or vertices, not both");
  }
  if (bytes.size() % (dimension * sizeof(float)) != 0) {
    return InvalidOptionError(absl::StrCat("vectors has ", CountOf(bytes.size(), "byte"),
                                           ", and each takes 4 times the dimension of ",
                                           dimension));
  }
  std::vector<float> values(bytes.size() / sizeof(float));
  std::memcpy(values.data(), bytes.data(), bytes.size());
  return values;
}

// The size of one query's list in a message. Refuses one that is too large for any.
absl::StatusOr<size_t> BytesOfList(std::span<const ScoredVertex> list) {
  constexpr size_t kMostBytes = size_t{3} << 20;
  constexpr size_t kFramingBytes = 12;
  size_t bytes = 0;
  for (size_t i = 0; i < list.size(); ++i) {
    bytes += list[i].name.size() + kFramingBytes;
    for (const std::string& name : list[i].reasons) bytes += name.size() + kFramingBytes;
    if (bytes > kMostBytes) {
      return TooLargeError(absl::StrCat("the names of ", CountOf(list.size(), "neighbour"),
                                        " do not fit in one reply; ask for at most ",
                                        FormatCount(i)));
    }
  }
  return bytes;
}

absl::Status HandleNeighbors(Engine& engine, Call& call, const v1::NeighborsRequest& request,
                             v1::NeighborsResponse& response) {
  if (request.query_case() == v1::NeighborsRequest::QUERY_NOT_SET) {
    return InvalidOptionError("set one of vertex, new_vertex and vector");
  }
  SCHURVEC_ASSIGN_OR_RETURN(const NeighborOptions options, NeighborOptionsFrom(request));
  SCHURVEC_ASSIGN_OR_RETURN(const OpenModel open, OpenFor(engine, call, request));
  SCHURVEC_ASSIGN_OR_RETURN(Points points, PointsFrom(request, open.model->dimension()));
  SCHURVEC_ASSIGN_OR_RETURN(const NeighborQuery query,
                            NeighborQuery::Create(*open.model, std::move(points), options));
  return query.Send(0, [&](absl::string_view /*name*/, std::span<const ScoredVertex> list) {
    SCHURVEC_RETURN_IF_ERROR(BytesOfList(list).status());
    for (const auto& [name, similarity, reasons] : list) {
      v1::NeighborsResponse::Neighbor& neighbor = *response.add_neighbors();
      neighbor.set_name(name);
      neighbor.set_similarity(similarity);
    }
    return absl::OkStatus();
  });
}

absl::StatusOr<Filter> FilterFrom(Engine& engine, Call& call, const auto& request) {
  SCHURVEC_ASSIGN_OR_RETURN(const auto among,
                            VertexListFrom(request.among(), engine.environment(), call.stop));
  SCHURVEC_ASSIGN_OR_RETURN(const auto exclude,
                            VertexListFrom(request.exclude(), engine.environment(), call.stop));
  if (request.exclude().all()) return InvalidVerticesError("exclude must list its vertices");
  // A list of what is in stock may be empty.
  const VertexList unset = request.has_among() ? std::make_shared<const NameList>() : nullptr;
  return Filter{request.prefix(), among.value_or(unset), exclude.value_or(nullptr)};
}

// For a query that gives a list of vertices for each of its own.
absl::Status SendLists(Call& call, const OpenModel& open, const auto& query, const auto& request) {
  v1::BulkNeighborsResponse response;
  SCHURVEC_ASSIGN_OR_RETURN(
      const size_t offset,
      SendSummary<v1::BulkNeighborsResponse>(call, open, query.size(), request, query.warnings()));
  v1::BulkNeighborsResponse::Lists& lists = *response.mutable_lists();
  Batches batches(call, response, lists, offset);
  const auto add = [&](absl::string_view name, std::span<const ScoredVertex> list) {
    SCHURVEC_ASSIGN_OR_RETURN(const size_t bytes, BytesOfList(list));
    lists.add_names(name.data(), name.size());
    lists.add_counts(static_cast<int32_t>(list.size()));
    for (const auto& [neighbor, similarity, reasons] : list) {
      if constexpr (requires { request.explain(); }) {
        if (request.explain())
          lists.add_reasons()->mutable_names()->Assign(reasons.begin(), reasons.end());
      }
      lists.add_neighbors(neighbor);
      lists.add_similarities(similarity);
    }
    return batches.Added(name.size() + bytes + (1 + list.size()) * sizeof(std::string));
  };
  SCHURVEC_RETURN_IF_ERROR(query.Send(offset, add));
  return batches.Flush();
}

absl::Status HandleBulkNeighbors(Engine& engine, Call& call,
                                 const v1::BulkNeighborsRequest& request) {
  SCHURVEC_ASSIGN_OR_RETURN(NeighborOptions options, NeighborOptionsFrom(request));
  SCHURVEC_ASSIGN_OR_RETURN(options.filter, FilterFrom(engine, call, request));
  options.unlinked = request.unlinked();
  SCHURVEC_ASSIGN_OR_RETURN(const OpenModel open, OpenFor(engine, call, request));
  SCHURVEC_ASSIGN_OR_RETURN(Points points,
                            PointsFrom(engine, call, request, open.model->dimension()));
  SCHURVEC_ASSIGN_OR_RETURN(const NeighborQuery query,
                            NeighborQuery::Create(*open.model, std::move(points), options));
  return SendLists(call, open, query, request);
}

absl::Status HandleRecommend(Engine& engine, Call& call, const v1::RecommendRequest& request) {
  RecommendOptions options{.explain = request.explain()};
  if (request.has_count()) options.count = request.count();
  SCHURVEC_ASSIGN_OR_RETURN(options.filter, FilterFrom(engine, call, request));
  SCHURVEC_ASSIGN_OR_RETURN(const OpenModel open, OpenFor(engine, call, request));
  SCHURVEC_ASSIGN_OR_RETURN(VertexChoice askers, ChoiceFrom(engine, call, request));
  SCHURVEC_ASSIGN_OR_RETURN(const RecommendQuery query,
                            RecommendQuery::Create(*open.model, std::move(askers), options));
  return SendLists(call, open, query, request);
}

absl::Status HandleScorePairs(Engine& engine, Call& call, const v1::ScorePairsRequest& request) {
  if (request.pairs().skip_unknown())
    return InvalidOptionError("pairs cannot skip unknown vertices");
  SCHURVEC_ASSIGN_OR_RETURN(const Similarity similarity, SimilarityFrom(request.similarity()));
  SCHURVEC_ASSIGN_OR_RETURN(const OpenModel open, OpenFor(engine, call, request));
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<VertexList> ends,
                            VertexListFrom(request.pairs(), engine.environment(), call.stop));
  SCHURVEC_ASSIGN_OR_RETURN(const Selection pairs,
                            SelectPairs(*open.model, ends.value_or(nullptr)));
  SCHURVEC_ASSIGN_OR_RETURN(const size_t offset, SendSummary<v1::ScorePairsResponse>(
                                                     call, open, pairs.size() / 2, request));
  v1::ScorePairsResponse response;
  Batches batches(call, response, *response.mutable_scores(), offset);
  SCHURVEC_RETURN_IF_ERROR(ScorePairs(*open.model, pairs, similarity, offset, [&](float score) {
    response.mutable_scores()->add_similarities(score);
    return batches.Added(sizeof(score));
  }));
  return batches.Flush();
}

}  // namespace

std::vector<Route> QueryRoutes() {
  return {
      {"Lookup", Access::kRead, Streaming(HandleLookup)},
      {"Neighbors", Access::kRead, Unary(HandleNeighbors)},
      {"BulkNeighbors", Access::kRead, Streaming(HandleBulkNeighbors)},
      {"Recommend", Access::kRead, Streaming(HandleRecommend)},
      {"ScorePairs", Access::kRead, Streaming(HandleScorePairs)},
  };
}

}  // namespace schurvec::server
