#ifndef SCHURVEC_CLIENT_CLI_SERVICE_SERVICE_SEARCH_H_
#define SCHURVEC_CLIENT_CLI_SERVICE_SERVICE_SEARCH_H_

#include <span>
#include <vector>

#include "client/cli/files/file_search.h"
#include "client/cli/service/connection.h"

namespace schurvec::cli {

// Asks a service for neighbours, in as many requests as it takes.
class ServiceSearch {
 public:
  // `connection` must outlive this.
  ServiceSearch(const Connection& connection, const v1::Embedding& embedding,
                const FileSearch::Options& options, bool unlinked);

  absl::Status NearTerminals(const ListSink& sink) const { return Ask({}, sink); }
  absl::Status NearVertices(const NameList& names, const ListSink& sink) const;
  absl::Status NearNewVertices(std::vector<v1::NewVertex> vertices, const ListSink& sink) const;
  absl::Status NearVectors(std::span<const float> vectors, const ListSink& sink) const;

 private:
  absl::Status Ask(v1::BulkNeighborsRequest queries, const ListSink& sink) const;

  const Connection& connection_;
  const size_t dimension_;
  v1::BulkNeighborsRequest common_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_SERVICE_SERVICE_SEARCH_H_
