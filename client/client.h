#ifndef SCHURVEC_CLIENT_CLIENT_H_
#define SCHURVEC_CLIENT_CLIENT_H_

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/options.h"
#include "core/base/status.h"
#include "core/graph/edge_batch.h"
#include "schurvec/v1/service.pb.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace schurvec::client {

class Transport;

inline constexpr size_t kMostGraphNameBytes = 256;

// The reason of a call that failed because the server could not be reached or went away.
inline constexpr char kConnectionFailed[] = "CONNECTION_FAILED";

// Gives all of a graph's edges to a sink, in batches that take under 3 MiB each as a message. Names
// must be UTF-8.
using EdgeSource = std::function<absl::Status(const EdgeSink&)>;

// What a graph has besides its edges. See UploadGraphRequest.
struct GraphAttributes {
  bool directed = false;
  EdgeSource tags = nullptr;
  EdgeSource numbers = nullptr;
};

// See UpdateGraphRequest. Any member may be unset.
struct GraphUpdate {
  EdgeSource add = nullptr;
  EdgeSource remove = nullptr;
  std::string expected_fingerprint = {};
  EdgeSource increment = nullptr;
  std::vector<std::string> remove_vertices = {};
  bool quick = false;
  std::optional<double> decay = {};
  double drop_below = 0;
  bool dry_run = false;
  std::string request_id =
      {};  // If it is empty, an update that is not safe to repeat gets a random one.
  GraphAttributes attributes = {};
};

// Handlers hear a stream on the calling thread. Any may be unset. One that fails ends the call with
// its status. However often the stream is resumed, they get one summary and then each row once.
struct CoarsenHandlers {
  std::function<void(const v1::Progress&)> on_progress = nullptr;
  std::function<absl::Status(const v1::CoarsenResponse::Summary&)> on_summary = nullptr;
  std::function<absl::Status(const v1::EdgeBatch&)> on_edges = nullptr;
};

struct EmbedHandlers {
  std::function<void(const v1::Progress&)> on_progress = nullptr;
  std::function<absl::Status(const v1::EmbedResponse::Summary&)> on_summary = nullptr;
  std::function<absl::Status(const v1::Rows&)> on_rows = nullptr;
};

struct LookupHandlers {
  std::function<absl::Status(const v1::LookupResponse::Summary&)> on_summary = nullptr;
  std::function<absl::Status(const v1::Rows&)> on_rows = nullptr;
};

struct BulkNeighborsHandlers {
  std::function<absl::Status(const v1::BulkNeighborsResponse::Summary&)> on_summary = nullptr;
  std::function<absl::Status(const v1::BulkNeighborsResponse::Lists&)> on_rows = nullptr;
};

struct ScorePairsHandlers {
  std::function<absl::Status(const v1::ScorePairsResponse::Summary&)> on_summary = nullptr;
  std::function<absl::Status(const v1::ScorePairsResponse::Scores&)> on_rows = nullptr;
};

// Calls the service of schurvec/v1/service.proto, which describes the messages. It retries what
// may succeed later, resumes broken streams of rows, follows pages, and takes lists of vertices of
// any length. A server of an earlier release is never left to ignore an option: that is
// UNIMPLEMENTED. ReasonOf() tells errors apart. Thread-safe; copies share one connection.
class Client {
 public:
  // `address` is HOST:PORT. Nothing is sent until the first call.
  static absl::StatusOr<Client> Connect(const std::string& address, ClientOptions options = {});

  // Over a channel that is already made, so `options.tls` is not used.
  explicit Client(const std::shared_ptr<grpc::Channel>& channel, ClientOptions options = {});

  // `source` runs at most once, unless `call.repeatable_source` is set. If it fails, the server
  // keeps nothing.
  absl::StatusOr<v1::Graph> UploadGraph(const std::string& name, const EdgeSource& source,
                                        const CallOptions& call = {}) const;
  absl::StatusOr<v1::Graph> UploadGraph(const std::string& name, const EdgeSource& source,
                                        const GraphAttributes& attributes,
                                        const CallOptions& call) const;
  // All or nothing. Its sources are run as that of an upload is, but up to 4 MiB of what they gave
  // is kept for a retry.
  absl::StatusOr<v1::UpdateGraphResponse> UpdateGraph(const std::string& name,
                                                      const GraphUpdate& update,
                                                      const CallOptions& call = {}) const;
  // Is retried only until the first edges arrive.
  absl::Status ExportGraph(const std::string& name,
                           const std::function<absl::Status(const v1::EdgeBatch&)>& on_edges,
                           const CallOptions& call = {}) const;
  absl::StatusOr<v1::Graph> GetGraph(const std::string& name, const CallOptions& call = {}) const;
  absl::StatusOr<std::vector<v1::Graph>> ListGraphs(const CallOptions& call = {}) const;
  absl::Status DeleteGraph(const std::string& name, const CallOptions& call = {}) const;

  // Is retried only until the summary arrives, since a stream of edges cannot be resumed.
  absl::StatusOr<v1::CoarsenResponse::Summary> Coarsen(v1::CoarsenRequest request,
                                                       const CoarsenHandlers& handlers,
                                                       const CallOptions& call = {}) const;

  absl::StatusOr<v1::EmbedResponse::Summary> Embed(v1::EmbedRequest request,
                                                   const EmbedHandlers& handlers,
                                                   const CallOptions& call = {}) const;

  // Starts the work and leaves it running. Once the job has succeeded, Lookup() sends the rows.
  absl::StatusOr<v1::Job> EmbedDetached(v1::EmbedRequest request,
                                        const CallOptions& call = {}) const;

  // Gives the index's summary, or if the request says `detach` its job.
  absl::StatusOr<v1::EmbedResponse> BuildIndex(
      v1::BuildIndexRequest request,
      const std::function<void(const v1::Progress&)>& on_progress = nullptr,
      const CallOptions& call = {}) const;
  absl::StatusOr<v1::EstimateResponse> Estimate(v1::EstimateRequest request,
                                                const CallOptions& call = {}) const;

  // Here and in requests, a name given by EmbedRequest.name may stand for an id.
  absl::StatusOr<v1::Embedding> GetEmbedding(const std::string& id,
                                             const CallOptions& call = {}) const;
  // Of the graph named `graph`, or of all graphs if that is empty.
  absl::StatusOr<std::vector<v1::Embedding>> ListEmbeddings(const std::string& graph = {},
                                                            const CallOptions& call = {}) const;
  absl::Status DeleteEmbedding(const std::string& id, const CallOptions& call = {}) const;

  // Going back is not retried, since doing it twice undoes it.
  absl::StatusOr<v1::Embedding> MoveName(const v1::MoveNameRequest& request,
                                         const CallOptions& call = {}) const;

  // The `new_vertices` of one call must take under 3 MiB.
  absl::StatusOr<v1::LookupResponse::Summary> Lookup(v1::LookupRequest request,
                                                     const LookupHandlers& handlers,
                                                     const CallOptions& call = {}) const;
  absl::StatusOr<v1::NeighborsResponse> Neighbors(const v1::NeighborsRequest& request,
                                                  const CallOptions& call = {}) const;

  // The `new_vertices` or `vectors` of one call must take under 3 MiB.
  absl::StatusOr<v1::BulkNeighborsResponse::Summary> BulkNeighbors(
      v1::BulkNeighborsRequest request, const BulkNeighborsHandlers& handlers,
      const CallOptions& call = {}) const;
  // Likewise.
  absl::StatusOr<v1::BulkNeighborsResponse::Summary> Recommend(
      v1::RecommendRequest request, const BulkNeighborsHandlers& handlers,
      const CallOptions& call = {}) const;
  absl::StatusOr<v1::ScorePairsResponse::Summary> ScorePairs(v1::ScorePairsRequest request,
                                                             const ScorePairsHandlers& handlers,
                                                             const CallOptions& call = {}) const;

  // Jobs belong to one replica. Behind a proxy, set `call.graph`.
  absl::StatusOr<std::vector<v1::Job>> ListJobs(const CallOptions& call = {}) const;
  absl::Status CancelJob(const std::string& id, const CallOptions& call = {}) const;

 private:
  std::shared_ptr<const Transport> transport_;
};

// The floats of `rows`, row after row.
std::vector<float> ValuesOf(const v1::Rows& rows);

}  // namespace schurvec::client

#endif  // SCHURVEC_CLIENT_CLIENT_H_
