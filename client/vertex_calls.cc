// The calls that take a list of vertices. Most of them answer with a stream.

#include <bit>
#include <cstring>
#include <optional>

#include "client/client.h"
#include "client/sent_ahead.h"
#include "client/transport.h"

namespace schurvec::client {
namespace {

template <typename Request>
std::vector<v1::Vertices*> TerminalsOf(Request& request) {
  if (!request.has_terminals()) return {};
  return {request.mutable_terminals()};
}

template <typename Part>
absl::Status Deliver(const std::function<absl::Status(const Part&)>& handler, const Part& part) {
  return handler ? handler(part) : absl::OkStatus();
}

absl::Status BadStreamError() {
  return absl::DataLossError("the server's stream is incomplete or out of order");
}

using Lists = v1::BulkNeighborsResponse::Lists;
using Scores = v1::ScorePairsResponse::Scores;

// The part of a response that holds rows of the result, or null.
const v1::Rows* RowsIn(const auto& response) {
  return response.has_rows() ? &response.rows() : nullptr;
}
const Lists* RowsIn(const v1::BulkNeighborsResponse& response) {
  return response.has_lists() ? &response.lists() : nullptr;
}
const Scores* RowsIn(const v1::ScorePairsResponse& response) {
  return response.has_scores() ? &response.scores() : nullptr;
}

// How many rows such a part has, or nothing if its columns disagree.
std::optional<int> CountRows(const v1::Rows& rows, size_t dimension) {
  if (rows.values().size() != rows.names_size() * dimension * sizeof(float)) return std::nullopt;
  return rows.names_size();
}
std::optional<int> CountRows(const Lists& lists, size_t /*dimension*/) {
  int64_t neighbors = 0;
  for (const int count : lists.counts()) {
    if (count < 0) return std::nullopt;
    neighbors += count;
  }
  if (lists.counts_size() != lists.names_size() || lists.neighbors_size() != neighbors ||
      lists.similarities_size() != neighbors ||
      (!lists.reasons().empty() && lists.reasons_size() != neighbors)) {
    return std::nullopt;
  }
  return lists.names_size();
}
std::optional<int> CountRows(const Scores& scores, size_t /*dimension*/) {
  return scores.similarities_size();
}

// Follows a stream of rows across its tries, and keeps `request` ready to resume it.
template <typename Request, typename Response, typename Handlers>
class RowStream {
 public:
  using Summary = Response::Summary;

  RowStream(Request& request, const Handlers& handlers, Retries& retries)
      : request_(request), handlers_(handlers), retries_(retries) {}

  absl::Status Take(const Response& response) {
    if (const auto* rows = RowsIn(response)) return TakeRows(*rows);
    if (!response.has_summary() || summary_) return absl::OkStatus();
    summary_ = response.summary();
    return Deliver(handlers_.on_summary, *summary_);
  }

  absl::StatusOr<Summary> Finish(bool expect_rows) const {
    if (!summary_ || (expect_rows && request_.row_offset() != summary_->row_count())) {
      return BadStreamError();
    }
    return *summary_;
  }

 private:
  absl::Status TakeRows(const auto& rows) {
    if (!summary_ || rows.offset() != request_.row_offset()) return BadStreamError();
    const std::optional<int> count = CountRows(rows, summary_->embedding().dimension());
    if (!count) return BadStreamError();
    request_.set_row_offset(rows.offset() + *count);
    retries_.Reset();
    return Deliver(handlers_.on_rows, rows);
  }

  Request& request_;
  const Handlers& handlers_;
  Retries& retries_;
  std::optional<Summary> summary_;
};

// RunWithVertices(), for a request that has terminals and a frame.
template <typename Request>
absl::Status RunTask(const Transport& transport, Request& request, const CallOptions& call,
                     Retries& retries, absl::FunctionRef<absl::Status()> attempt) {
  if (call.frame_vectors != nullptr) request.clear_frame();
  return RunWithVertices(transport, TerminalsOf(request), call, retries, [&] {
    return RunWithFrameVectors(transport, call, *request.mutable_frame(), attempt);
  });
}

// The lists of vertices that a query has.
std::vector<v1::Vertices*> ListsOf(auto& request) {
  std::vector<v1::Vertices*> lists;
  if constexpr (requires { request.pairs(); }) {
    lists.push_back(request.mutable_pairs());
  } else if (request.has_vertices()) {
    lists.push_back(request.mutable_vertices());
  }
  if constexpr (requires { request.among(); }) {
    if (request.has_among()) lists.push_back(request.mutable_among());
    if (request.has_exclude()) lists.push_back(request.mutable_exclude());
  }
  return lists;
}

// A stream that asks an embedding or an index.
template <typename Request, typename Response, typename Handlers>
absl::StatusOr<typename Response::Summary> Query(const Transport& transport,
                                                 Transport::ReadMethod<Request, Response> method,
                                                 Request& request, const Handlers& handlers,
                                                 const CallOptions& call) {
  // Without some key, a proxy might send a long list and its request to different replicas.
  const CallOptions routed = call.graph.empty() ? RoutedTo(request.embedding_id(), call) : call;
  Retries retries = transport.RetriesFor(routed);
  RowStream<Request, Response, Handlers> stream(request, handlers, retries);
  const auto take = [&](const Response& response) {
    // If a name moves between two tries, the second must not go on with other vectors.
    if (const v1::Embedding& embedding = response.summary().embedding(); response.has_summary()) {
      request.set_embedding_id(embedding.id());
      if (embedding.has_index() && !request.has_index_sequence())
        request.set_index_sequence(embedding.index().sequence());
    }
    return stream.Take(response);
  };
  SCHURVEC_RETURN_IF_ERROR(RunWithVertices(transport, ListsOf(request), routed, retries, [&] {
    return transport.ReadOnce(method, request, routed, take);
  }));
  return stream.Finish(/*expect_rows=*/true);
}

}  // namespace

absl::StatusOr<v1::CoarsenResponse::Summary> Client::Coarsen(v1::CoarsenRequest request,
                                                             const CoarsenHandlers& handlers,
                                                             const CallOptions& call) const {
  const CallOptions routed = RoutedTo(request.graph(), call);
  Retries retries = transport_->RetriesFor(routed);
  std::optional<v1::CoarsenResponse::Summary> summary;
  const auto take = [&](const v1::CoarsenResponse& response) {
    if (response.has_progress() && handlers.on_progress) handlers.on_progress(response.progress());
    if (response.has_edges()) return Deliver(handlers.on_edges, response.edges());
    if (!response.has_summary()) return absl::OkStatus();
    retries.Forbid();
    summary = response.summary();
    return Deliver(handlers.on_summary, *summary);
  };
  SCHURVEC_RETURN_IF_ERROR(RunWithVertices(*transport_, TerminalsOf(request), routed, retries, [&] {
    return transport_->ReadOnce(&Stub::Coarsen, request, routed, take);
  }));
  if (!summary) return BadStreamError();
  return *summary;
}

absl::StatusOr<v1::EmbedResponse::Summary> Client::Embed(v1::EmbedRequest request,
                                                         const EmbedHandlers& handlers,
                                                         const CallOptions& call) const {
  if (request.detach()) return InvalidOptionError("a detached job is started by EmbedDetached()");
  const CallOptions routed = RoutedTo(request.graph(), call);
  Retries retries = transport_->RetriesFor(routed);
  RowStream<v1::EmbedRequest, v1::EmbedResponse, EmbedHandlers> stream(request, handlers, retries);
  const auto take = [&](const v1::EmbedResponse& response) {
    if (response.has_progress() && handlers.on_progress) handlers.on_progress(response.progress());
    // If the graph is replaced between two tries, the second must not go on with other vectors.
    if (response.has_summary()) {
      request.set_expected_embedding_id(response.summary().embedding().id());
      // The name has moved: it must not be taken back from a later result, nor be the base.
      request.clear_name();
      request.clear_max_drift();
      request.set_frame(response.summary().embedding().frame().base_id());
    }
    return stream.Take(response);
  };
  SCHURVEC_RETURN_IF_ERROR(RunTask(*transport_, request, routed, retries, [&] {
    return transport_->ReadOnce(&Stub::Embed, request, routed, take);
  }));
  return stream.Finish(/*expect_rows=*/!request.summary_only());
}

absl::StatusOr<v1::Job> Client::EmbedDetached(v1::EmbedRequest request,
                                              const CallOptions& call) const {
  request.set_detach(true);
  const CallOptions routed = RoutedTo(request.graph(), call);
  Retries retries = transport_->RetriesFor(routed);
  std::optional<v1::Job> job;
  const auto take = [&](const v1::EmbedResponse& response) {
    if (response.has_job()) job = response.job();
    return absl::OkStatus();
  };
  SCHURVEC_RETURN_IF_ERROR(RunTask(*transport_, request, routed, retries, [&] {
    return transport_->ReadOnce(&Stub::Embed, request, routed, take);
  }));
  if (!job) return BadStreamError();
  return *job;
}

absl::StatusOr<v1::EmbedResponse> Client::BuildIndex(
    v1::BuildIndexRequest request, const std::function<void(const v1::Progress&)>& on_progress,
    const CallOptions& call) const {
  const CallOptions routed = RoutedTo(request.graph(), call);
  Retries retries = transport_->RetriesFor(routed);
  std::optional<v1::EmbedResponse> last;
  const auto take = [&](const v1::EmbedResponse& response) {
    if (response.has_progress() && on_progress) on_progress(response.progress());
    if (response.has_summary() || response.has_job()) last = response;
    return absl::OkStatus();
  };
  SCHURVEC_RETURN_IF_ERROR(RunWithVertices(*transport_, TerminalsOf(request), routed, retries, [&] {
    return transport_->ReadOnce(&Stub::BuildIndex, request, routed, take);
  }));
  if (!last) return BadStreamError();
  return *last;
}

absl::StatusOr<v1::EstimateResponse> Client::Estimate(v1::EstimateRequest request,
                                                      const CallOptions& call) const {
  const CallOptions routed = RoutedTo(request.graph(), call);
  Retries retries = transport_->RetriesFor(routed);
  v1::EstimateResponse response;
  SCHURVEC_RETURN_IF_ERROR(RunTask(*transport_, request, routed, retries, [&] {
    return transport_->CallOnce(&Stub::Estimate, request, response, routed);
  }));
  return response;
}

absl::StatusOr<v1::LookupResponse::Summary> Client::Lookup(v1::LookupRequest request,
                                                           const LookupHandlers& handlers,
                                                           const CallOptions& call) const {
  return Query(*transport_, &Stub::Lookup, request, handlers, call);
}

absl::StatusOr<v1::BulkNeighborsResponse::Summary> Client::BulkNeighbors(
    v1::BulkNeighborsRequest request, const BulkNeighborsHandlers& handlers,
    const CallOptions& call) const {
  return Query(*transport_, &Stub::BulkNeighbors, request, handlers, call);
}

absl::StatusOr<v1::BulkNeighborsResponse::Summary> Client::Recommend(
    v1::RecommendRequest request, const BulkNeighborsHandlers& handlers,
    const CallOptions& call) const {
  return Query(*transport_, &Stub::Recommend, request, handlers, call);
}

absl::StatusOr<v1::ScorePairsResponse::Summary> Client::ScorePairs(
    v1::ScorePairsRequest request, const ScorePairsHandlers& handlers,
    const CallOptions& call) const {
  return Query(*transport_, &Stub::ScorePairs, request, handlers, call);
}

std::vector<float> ValuesOf(const v1::Rows& rows) {
  static_assert(std::endian::native == std::endian::little);
  std::vector<float> values(rows.values().size() / sizeof(float));
  if (!values.empty()) {
    std::memcpy(values.data(), rows.values().data(), values.size() * sizeof(float));
  }
  return values;
}

}  // namespace schurvec::client
