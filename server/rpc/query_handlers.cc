// The calls that ask an embedding about vertices.

#include <cstring>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/base/text.h"
#include "server/engine/neighbor_query.h"
#include "server/engine/pair_query.h"
#include "server/rpc/replies.h"
#include "server/rpc/requests.h"
#include "server/rpc/route.h"
#include "server/rpc/rows.h"

namespace schurvec::server {
namespace {

absl::StatusOr<EmbeddingHandle> OpenEmbedding(Engine& engine, Call& call, const std::string& id) {
  call.log.Add("embedding", Printable(id));
  SCHURVEC_ASSIGN_OR_RETURN(EmbeddingHandle found, engine.results().FindEmbedding(id, call.stop));
  if (!found) return EmbeddingNotFoundError(id);
  return found;
}

// For a request's `vertices` and `new_vertices`.
template <typename Request>
absl::StatusOr<VectorQuery> VectorQueryFrom(Engine& engine, Call& call,
                                            const EmbeddingHandle& embedding,
                                            const Request& request) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<VertexList> vertices,
                            VertexListFrom(request.vertices(), engine.environment(), call.stop));
  std::vector<OutsideVertex> outsiders;
  outsiders.reserve(request.new_vertices_size());
  for (const v1::NewVertex& vertex : request.new_vertices()) {
    outsiders.push_back(OutsideVertexFrom(vertex));
  }
  return VectorQuery::Create(engine, embedding, vertices, outsiders, call.stop);
}

// Starts a stream of `row_count` rows. Returns the first that the caller wants.
template <typename Response>
absl::StatusOr<size_t> SendSummary(Call& call, const NamedEmbedding& embedding, size_t row_count,
                                   int64_t row_offset) {
  SCHURVEC_ASSIGN_OR_RETURN(const size_t offset, RowOffsetFrom(row_offset, row_count));
  Response response;
  *response.mutable_summary()->mutable_embedding() = ToMessage(embedding.info);
  response.mutable_summary()->set_row_count(static_cast<int64_t>(row_count));
  SCHURVEC_RETURN_IF_ERROR(call.Send(response));
  return offset;
}

absl::Status HandleLookup(Engine& engine, Call& call, const v1::LookupRequest& request) {
  SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle embedding,
                            OpenEmbedding(engine, call, request.embedding_id()));
  SCHURVEC_ASSIGN_OR_RETURN(const VectorQuery query,
                            VectorQueryFrom(engine, call, embedding, request));
  SCHURVEC_ASSIGN_OR_RETURN(
      const size_t offset,
      SendSummary<v1::LookupResponse>(call, *embedding, query.size(), request.row_offset()));
  return SendRows<v1::LookupResponse>(call, query, offset);
}

template <typename Request>
absl::StatusOr<NeighborOptions> NeighborOptionsFrom(const Request& request) {
  NeighborOptions options;
  if (request.has_count()) options.count = request.count();
  SCHURVEC_ASSIGN_OR_RETURN(options.similarity, SimilarityFrom(request.similarity()));
  return options;
}

absl::StatusOr<Points> PointsFrom(Engine& engine, Call& call, const EmbeddingHandle& embedding,
                                  const v1::NeighborsRequest& request) {
  if (request.has_vector()) {
    const auto& values = request.vector().values();
    const size_t dimension = embedding->embedding.dimension;
    if (std::cmp_equal(values.size(), dimension)) return std::vector(values.begin(), values.end());
    return InvalidOptionError(absl::StrCat("the vector has ", CountOf(values.size(), "value"),
                                           " and the embedding's dimension is ", dimension));
  }
  auto vertices = std::make_shared<NameList>();
  std::vector<OutsideVertex> outsiders;
  if (request.has_vertex()) {
    vertices->Add(request.vertex());
  } else {
    outsiders.push_back(OutsideVertexFrom(request.new_vertex()));
  }
  return VectorQuery::Create(engine, embedding, vertices, outsiders, call.stop);
}

absl::StatusOr<Points> PointsFrom(Engine& engine, Call& call, const EmbeddingHandle& embedding,
                                  const v1::BulkNeighborsRequest& request) {
  const std::string& bytes = request.vectors();
  if (bytes.empty()) return VectorQueryFrom(engine, call, embedding, request);
  if (request.has_vertices() || !request.new_vertices().empty()) {
    return InvalidOptionError("give either vectors or vertices, not both");
  }
  const size_t dimension = embedding->embedding.dimension;
  if (bytes.size() % (dimension * sizeof(float)) != 0) {
    return InvalidOptionError(absl::StrCat("vectors has ", CountOf(bytes.size(), "byte"),
                                           ", and each takes 4 times the dimension of ",
                                           dimension));
  }
  std::vector<float> values(bytes.size() / sizeof(float));
  std::memcpy(values.data(), bytes.data(), bytes.size());
  return values;
}

// Gives `add(name, similarity)` each of one query's neighbours. Returns their size in a message.
template <typename Add>
absl::StatusOr<size_t> AddNeighbors(std::span<const NearRow> nearest, const VertexNames& names,
                                    Add add) {
  constexpr size_t kMostBytes = size_t{3} << 20;
  constexpr size_t kFramingBytes = 12;
  size_t bytes = 0;
  for (size_t i = 0; i < nearest.size(); ++i) {
    std::string name = names.Name(static_cast<VertexId>(nearest[i].row));
    bytes += name.size() + kFramingBytes;
    if (bytes > kMostBytes) {
      return TooLargeError(absl::StrCat("the names of ", CountOf(nearest.size(), "neighbour"),
                                        " do not fit in one reply; ask for at most ",
                                        FormatCount(i)));
    }
    add(std::move(name), nearest[i].similarity);
  }
  return bytes;
}

absl::Status HandleNeighbors(Engine& engine, Call& call, const v1::NeighborsRequest& request,
                             v1::NeighborsResponse& response) {
  if (request.query_case() == v1::NeighborsRequest::QUERY_NOT_SET) {
    return InvalidOptionError("set one of vertex, new_vertex and vector");
  }
  SCHURVEC_ASSIGN_OR_RETURN(const NeighborOptions options, NeighborOptionsFrom(request));
  SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle embedding,
                            OpenEmbedding(engine, call, request.embedding_id()));
  SCHURVEC_ASSIGN_OR_RETURN(Points points, PointsFrom(engine, call, embedding, request));
  SCHURVEC_ASSIGN_OR_RETURN(
      const NeighborQuery query,
      NeighborQuery::Create(engine, embedding, std::move(points), options, call.stop));
  const auto add = [&](std::string name, float similarity) {
    v1::NeighborsResponse::Neighbor& neighbor = *response.add_neighbors();
    neighbor.set_name(std::move(name));
    neighbor.set_similarity(similarity);
  };
  return query.Send(0, call.stop,
                    [&](absl::string_view /*name*/, std::span<const NearRow> nearest) {
                      return AddNeighbors(nearest, embedding->names, add).status();
                    });
}

absl::Status SendLists(Call& call, const NeighborQuery& query, const VertexNames& names,
                       size_t offset) {
  v1::BulkNeighborsResponse response;
  v1::BulkNeighborsResponse::Lists& lists = *response.mutable_lists();
  size_t bytes = 0;
  const auto flush = [&] {
    lists.set_offset(static_cast<int64_t>(offset));
    offset += lists.names_size();
    absl::Status status = call.Send(response);
    lists.Clear();
    bytes = 0;
    return status;
  };
  const auto add = [&](std::string name, float similarity) {
    lists.add_neighbors(std::move(name));
    lists.add_similarities(similarity);
  };
  const auto add_list = [&](absl::string_view name, std::span<const NearRow> nearest) {
    lists.add_names(name.data(), name.size());
    lists.add_counts(static_cast<int32_t>(nearest.size()));
    SCHURVEC_ASSIGN_OR_RETURN(const size_t list_bytes, AddNeighbors(nearest, names, add));
    bytes += name.size() + list_bytes + (1 + nearest.size()) * sizeof(std::string);
    return bytes < kReplyBytes ? absl::OkStatus() : flush();
  };
  SCHURVEC_RETURN_IF_ERROR(query.Send(offset, call.stop, add_list));
  return bytes == 0 ? absl::OkStatus() : flush();
}

absl::Status HandleBulkNeighbors(Engine& engine, Call& call,
                                 const v1::BulkNeighborsRequest& request) {
  SCHURVEC_ASSIGN_OR_RETURN(NeighborOptions options, NeighborOptionsFrom(request));
  options.prefix = request.prefix();
  options.unlinked = request.unlinked();
  SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle embedding,
                            OpenEmbedding(engine, call, request.embedding_id()));
  SCHURVEC_ASSIGN_OR_RETURN(Points points, PointsFrom(engine, call, embedding, request));
  SCHURVEC_ASSIGN_OR_RETURN(
      const NeighborQuery query,
      NeighborQuery::Create(engine, embedding, std::move(points), options, call.stop));
  SCHURVEC_ASSIGN_OR_RETURN(
      const size_t offset,
      SendSummary<v1::BulkNeighborsResponse>(call, *embedding, query.size(), request.row_offset()));
  return SendLists(call, query, embedding->names, offset);
}

absl::Status SendScores(Call& call, const PairQuery& query, size_t offset) {
  v1::ScorePairsResponse response;
  v1::ScorePairsResponse::Scores& scores = *response.mutable_scores();
  const auto flush = [&] {
    scores.set_offset(static_cast<int64_t>(offset));
    offset += scores.similarities_size();
    absl::Status status = call.Send(response);
    scores.Clear();
    return status;
  };
  SCHURVEC_RETURN_IF_ERROR(query.Send(offset, call.stop, [&](float similarity) {
    scores.add_similarities(similarity);
    return scores.similarities_size() * sizeof(float) < kReplyBytes ? absl::OkStatus() : flush();
  }));
  return scores.similarities().empty() ? absl::OkStatus() : flush();
}

absl::Status HandleScorePairs(Engine& engine, Call& call, const v1::ScorePairsRequest& request) {
  SCHURVEC_ASSIGN_OR_RETURN(const Similarity similarity, SimilarityFrom(request.similarity()));
  SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle embedding,
                            OpenEmbedding(engine, call, request.embedding_id()));
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<VertexList> ends,
                            VertexListFrom(request.pairs(), engine.environment(), call.stop));
  SCHURVEC_ASSIGN_OR_RETURN(
      const PairQuery query,
      PairQuery::Create(engine, embedding, ends.value_or(nullptr), similarity, call.stop));
  SCHURVEC_ASSIGN_OR_RETURN(
      const size_t offset,
      SendSummary<v1::ScorePairsResponse>(call, *embedding, query.size(), request.row_offset()));
  return SendScores(call, query, offset);
}

}  // namespace

std::vector<Route> QueryRoutes() {
  return {
      {"Lookup", Access::kRead, Streaming(HandleLookup)},
      {"Neighbors", Access::kRead, Unary(HandleNeighbors)},
      {"BulkNeighbors", Access::kRead, Streaming(HandleBulkNeighbors)},
      {"ScorePairs", Access::kRead, Streaming(HandleScorePairs)},
  };
}

}  // namespace schurvec::server
