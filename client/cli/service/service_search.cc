#include "client/cli/service/service_search.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "client/cli/files/new_vertices.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/flags/similarity_flag.h"

namespace schurvec::cli {
namespace {

// The same as a call of Neighbors, which older servers have too, if it is one query without
// filters.
std::optional<v1::NeighborsRequest> AsSingle(const v1::BulkNeighborsRequest& bulk,
                                             size_t dimension) {
  const size_t vectors = bulk.vectors().size() / sizeof(float) / dimension;
  const size_t queries = bulk.vertices().names_size() + bulk.new_vertices_size() + vectors;
  if (queries != 1 || bulk.unlinked() || !bulk.prefix().empty()) return std::nullopt;
  v1::NeighborsRequest single;
  single.set_embedding_id(bulk.embedding_id());
  single.set_count(bulk.count());
  single.set_similarity(bulk.similarity());
  if (vectors == 1) {
    auto& values = *single.mutable_vector()->mutable_values();
    values.Resize(static_cast<int>(dimension), 0);
    bulk.vectors().copy(reinterpret_cast<char*>(values.mutable_data()), dimension * sizeof(float));
  } else if (bulk.has_vertices()) {
    single.set_vertex(bulk.vertices().names(0));
  } else {
    *single.mutable_new_vertex() = bulk.new_vertices(0);
  }
  return single;
}

absl::Status GiveLists(const v1::BulkNeighborsResponse::Lists& lists, const ListSink& sink) {
  std::vector<NamedNeighbor> neighbors;
  for (int query = 0, next = 0; query < lists.names_size(); ++query) {
    neighbors.clear();
    for (const int end = next + lists.counts(query); next < end; ++next) {
      neighbors.push_back({lists.neighbors(next), lists.similarities(next)});
    }
    SCHURVEC_RETURN_IF_ERROR(sink(lists.names(query), neighbors));
  }
  return absl::OkStatus();
}

}  // namespace

ServiceSearch::ServiceSearch(const Connection& connection, const v1::Embedding& embedding,
                             const FileSearch::Options& options, bool unlinked)
    : connection_(connection), dimension_(embedding.dimension()) {
  common_.set_embedding_id(embedding.id());
  common_.set_count(options.count);
  common_.set_similarity(SimilarityValue(options.similarity));
  common_.set_prefix(options.prefix);
  common_.set_unlinked(unlinked);
}

absl::Status ServiceSearch::NearVertices(const NameList& names, const ListSink& sink) const {
  v1::BulkNeighborsRequest request;
  *request.mutable_vertices() = VerticesNamed(names);
  return Ask(std::move(request), sink);
}

absl::Status ServiceSearch::NearNewVertices(std::vector<v1::NewVertex> vertices,
                                            const ListSink& sink) const {
  for (auto& request : RequestsFor<v1::BulkNeighborsRequest>(std::move(vertices))) {
    SCHURVEC_RETURN_IF_ERROR(Ask(std::move(request), sink));
  }
  return absl::OkStatus();
}

absl::Status ServiceSearch::NearVectors(std::span<const float> vectors,
                                        const ListSink& sink) const {
  const size_t step = kBytesPerRequest / sizeof(float) / dimension_ * dimension_;
  for (size_t first = 0; first < vectors.size(); first += step) {
    const auto part = vectors.subspan(first, std::min(step, vectors.size() - first));
    v1::BulkNeighborsRequest request;
    request.set_vectors(part.data(), part.size_bytes());
    SCHURVEC_RETURN_IF_ERROR(Ask(std::move(request), sink));
  }
  return absl::OkStatus();
}

absl::Status ServiceSearch::Ask(v1::BulkNeighborsRequest queries, const ListSink& sink) const {
  queries.MergeFrom(common_);
  const client::Client& client = connection_.client();
  const std::optional<v1::NeighborsRequest> single = AsSingle(queries, dimension_);
  if (!single) {
    const auto give = [&](const auto& lists) { return GiveLists(lists, sink); };
    return client.BulkNeighbors(std::move(queries), {.on_rows = give}, connection_.call()).status();
  }
  SCHURVEC_ASSIGN_OR_RETURN(const v1::NeighborsResponse response,
                            client.Neighbors(*single, connection_.call()));
  std::vector<NamedNeighbor> neighbors;
  for (const auto& near : response.neighbors())
    neighbors.push_back({near.name(), near.similarity()});
  return sink(single->has_vertex() ? single->vertex() : single->new_vertex().name(), neighbors);
}

}  // namespace schurvec::cli
