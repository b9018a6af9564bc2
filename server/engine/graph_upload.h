#ifndef SCHURVEC_SERVER_ENGINE_GRAPH_UPLOAD_H_
#define SCHURVEC_SERVER_ENGINE_GRAPH_UPLOAD_H_

#include <memory>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"
#include "core/graph/graph_parts.h"
#include "server/base/clock.h"
#include "server/base/resources.h"
#include "server/engine/environment.h"
#include "server/store/record.h"

namespace schurvec::server {

inline constexpr size_t kMaxGraphNameBytes = 256;

absl::Status CheckGraphName(absl::string_view name);

// A bound on what a batch adds to a builder, apart from one table doubling.
size_t BuilderBytesFor(const EdgeBatch& batch);

// Grows the `memory` of something that a client is sending, or refuses `what` if it can never fit.
absl::Status ReserveUpload(const Environment& environment, Reservation& memory, size_t bytes,
                           absl::string_view what, const std::stop_token& stop);

// `info`, with all that follows from the graph itself.
GraphInfo InfoOf(const Graph& graph, GraphInfo info);
inline GraphInfo InfoOfNewGraph(const std::string& name, const Graph& graph) {
  return InfoOf(graph, {.name = name, .create_micros = NowMicros()});
}

// Reads the graph of `record`, unless the cache has one with that fingerprint.
absl::StatusOr<std::shared_ptr<const Graph>> LoadGraph(Environment& environment,
                                                       const GraphInfo& info, RecordReader& record,
                                                       const std::stop_token& stop);

// Builds a graph within the memory budget. If it is dropped halfway, nothing is left.
class GraphUpload {
 public:
  GraphUpload(Environment& environment, std::stop_token stop);

  void SetDirected(bool directed) { parts_.directed = directed; }
  absl::Status Add(const EdgeBatch& batch);
  absl::Status AddFeatures(Features::Kind kind, const EdgeBatch& batch);
  absl::StatusOr<NamedGraph> Finish(const std::string& name) &&;

 private:
  absl::Status Reserve(const EdgeBatch& more);

  Environment& environment_;
  const std::stop_token stop_;
  Reservation memory_;
  GraphParts parts_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_GRAPH_UPLOAD_H_
