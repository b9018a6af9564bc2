#include "client/cli/service/service_search.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "client/client.h"
#include "core/base/status.h"

namespace schurvec::cli {
namespace {

// The same as a call of Neighbors, which older servers have too, if it is one query without
// filters.
std::optional<v1::NeighborsRequest> AsSingle(const v1::BulkNeighborsRequest& bulk,
                                             size_t dimension) {
  const size_t vectors = bulk.vectors().size() / sizeof(float) / dimension;
  const size_t queries = bulk.vertices().names_size() + bulk.new_vertices_size() + vectors;
  if (queries != 1 || bulk.unlinked() || !bulk.prefix().empty() || bulk.has_among() ||
      bulk.has_exclude())
    return std::nullopt;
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

absl::Status GiveLists(const v1::BulkNeighborsResponse::Lists& lists, const NeighborSink& sink) {
  std::vector<NamedNeighbor> neighbors;
  for (int query = 0, next = 0; query < lists.names_size(); ++query) {
    neighbors.clear();
    for (const int end = next + lists.counts(query); next < end; ++next) {
      neighbors.push_back({lists.neighbors(next), lists.similarities(next),
                           lists.reasons().empty() ? nullptr : &lists.reasons(next)});
    }
    SCHURVEC_RETURN_IF_ERROR(sink(lists.names(query), neighbors));
  }
  return absl::OkStatus();
}

}  // namespace

client::BulkNeighborsHandlers HandlersFor(const NeighborSink& sink, const VertexFile* list,
                                          Console& console) {
  const auto warn = [list, &console](const v1::BulkNeighborsResponse::Summary& summary) {
    for (const std::string& warning : summary.warnings()) console.Warn(warning);
    if (list != nullptr) list->WarnOfSkipped(summary.row_count(), console);
    return absl::OkStatus();
  };
  return {warn, [&sink](const auto& lists) { return GiveLists(lists, sink); }};
}

absl::Status AskNeighbors(const Connection& connection, v1::BulkNeighborsRequest request,
                          size_t dimension, const NeighborSink& sink, const VertexFile* list,
                          Console& console) {
  const client::Client& client = connection.client();
  const std::optional<v1::NeighborsRequest> single = AsSingle(request, dimension);
  if (!single) {
    return client
        .BulkNeighbors(std::move(request), HandlersFor(sink, list, console), connection.call())
        .status();
  }
  SCHURVEC_ASSIGN_OR_RETURN(const v1::NeighborsResponse response,
                            client.Neighbors(*single, connection.call()));
  std::vector<NamedNeighbor> neighbors;
  for (const auto& near : response.neighbors())
    neighbors.push_back({near.name(), near.similarity()});
  return sink(single->has_vertex() ? single->vertex() : single->new_vertex().name(), neighbors);
}

}  // namespace schurvec::cli
