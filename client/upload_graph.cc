#include <algorithm>
#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "client/client.h"
#include "client/transport.h"
#include "core/base/random_id.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::client {
namespace {

template <typename Number>
void CopyColumn(std::span<const Number> column, google::protobuf::RepeatedField<Number>& field) {
  field.Add(column.data(), column.data() + column.size());
}

void CopyColumn(std::span<const absl::string_view> column,
                google::protobuf::RepeatedPtrField<std::string>& field) {
  for (const absl::string_view name : column) field.Add()->assign(name.data(), name.size());
}

// Keeps the memory that `message` has, strings included, so that later batches allocate nothing.
void Refill(v1::EdgeBatch& message, const EdgeBatch& batch) {
  message.Clear();
  CopyColumn(batch.source_ids, *message.mutable_source_ids());
  CopyColumn(batch.target_ids, *message.mutable_target_ids());
  CopyColumn(batch.source_names, *message.mutable_source_names());
  CopyColumn(batch.target_names, *message.mutable_target_names());
  CopyColumn(batch.weights, *message.mutable_weights());
  CopyColumn(batch.vertex_ids, *message.mutable_vertex_ids());
  CopyColumn(batch.vertex_names, *message.mutable_vertex_names());
}

// Edges, and the field of a request that carries them.
template <typename Request>
struct FieldSource {
  v1::EdgeBatch* (Request::*field)();
  const EdgeSource& source;
};

// Keeps what a source gave, if that is little, so that even an update from a pipe can be retried.
constexpr size_t kMostBytesToReplay = 4 << 20;

// Sends all that `sources` give. While that is less than `room` bytes, the requests go to `kept`
// and a failure to send does not stop the reading. `room` ends as 0 if `kept` is not the whole.
template <typename Request, typename Send>
absl::Status SendEdges(std::initializer_list<FieldSource<Request>> sources, const Send& send,
                       size_t& room, std::vector<Request>& kept) {
  absl::Status sent;
  Request request;
  for (const FieldSource<Request>& part : sources) {
    if (!part.source) continue;
    const absl::Status read = part.source([&](const EdgeBatch& batch) {
      request.Clear();
      Refill(*(request.*part.field)(), batch);
      if (room > 0) room -= std::min(room, kept.emplace_back(request).ByteSizeLong());
      if (sent.ok()) sent = send(request);
      return room > 0 ? absl::OkStatus() : sent;
    });
    if (!read.ok()) room = 0;
    SCHURVEC_RETURN_IF_ERROR(read);
  }
  return sent;
}

// The `first` message goes ahead alone, to find a dead connection while a retry is still possible.
template <typename Request, typename Response>
absl::StatusOr<Response> StreamEdges(const Transport& transport,
                                     Transport::WriteMethod<Request, Response> method,
                                     const Request& first, const CallOptions& call,
                                     std::initializer_list<FieldSource<Request>> sources,
                                     std::span<const Request> more = {}) {
  constexpr bool kMayReplay = std::is_same_v<Request, v1::UpdateGraphRequest>;
  SCHURVEC_RETURN_IF_ERROR(CheckText(first));
  const CallOptions routed = RoutedTo(first.name(), call);
  Retries retries = transport.RetriesFor(routed);
  std::optional<std::vector<Request>> replay;
  const auto produce = [&](const auto& send) -> absl::Status {
    SCHURVEC_RETURN_IF_ERROR(send(first));
    for (const Request& request : more) SCHURVEC_RETURN_IF_ERROR(send(request));
    if (replay) {
      for (const Request& request : *replay) SCHURVEC_RETURN_IF_ERROR(send(request));
      return absl::OkStatus();
    }
    std::vector<Request> kept;
    size_t room = kMayReplay && !call.repeatable_source ? kMostBytesToReplay : 0;
    absl::Status sent = SendEdges(sources, send, room, kept);
    if (room > 0) {
      replay = std::move(kept);
    } else if (!call.repeatable_source) {
      retries.Forbid();
    }
    return sent;
  };
  Response response;
  SCHURVEC_RETURN_IF_ERROR(
      retries.Run([&] { return transport.WriteOnce(method, response, routed, produce); }));
  return response;
}

}  // namespace

absl::StatusOr<v1::Graph> Client::UploadGraph(const std::string& name, const EdgeSource& source,
                                              const CallOptions& call) const {
  return UploadGraph(name, source, {}, call);
}

absl::StatusOr<v1::Graph> Client::UploadGraph(const std::string& name, const EdgeSource& source,
                                              const GraphAttributes& attributes,
                                              const CallOptions& call) const {
  v1::UploadGraphRequest first;
  first.set_name(name);
  first.set_directed(attributes.directed);
  return StreamEdges(*transport_, &Stub::UploadGraph, first, call,
                     {{&v1::UploadGraphRequest::mutable_edges, source},
                      {&v1::UploadGraphRequest::mutable_tags, attributes.tags},
                      {&v1::UploadGraphRequest::mutable_numbers, attributes.numbers}});
}

absl::StatusOr<v1::UpdateGraphResponse> Client::UpdateGraph(const std::string& name,
                                                            const GraphUpdate& update,
                                                            const CallOptions& call) const {
  v1::UpdateGraphRequest first;
  first.set_name(name);
  first.set_expected_fingerprint(update.expected_fingerprint);
  first.set_quick(update.quick);
  if (update.decay) first.set_decay(*update.decay);
  first.set_drop_below(update.drop_below);
  first.set_dry_run(update.dry_run);
  first.set_directed(update.attributes.directed);
  first.set_request_id(update.request_id);
  if (update.request_id.empty() && (update.increment || update.decay))
    first.set_request_id(NewRandomId());

  constexpr size_t kNamesPerMessage = 512;
  std::vector<v1::UpdateGraphRequest> erasures;
  for (size_t i = 0; i < update.remove_vertices.size(); ++i) {
    if (!IsValidUtf8(update.remove_vertices[i]))
      return InvalidOptionError(Quoted(update.remove_vertices[i]) + " is not UTF-8");
    if (i % kNamesPerMessage == 0) erasures.emplace_back();
    erasures.back().add_remove_vertices(update.remove_vertices[i]);
  }
  return StreamEdges<v1::UpdateGraphRequest>(
      *transport_, &Stub::UpdateGraph, first, call,
      {{&v1::UpdateGraphRequest::mutable_add, update.add},
       {&v1::UpdateGraphRequest::mutable_increment, update.increment},
       {&v1::UpdateGraphRequest::mutable_remove, update.remove},
       {&v1::UpdateGraphRequest::mutable_tags, update.attributes.tags},
       {&v1::UpdateGraphRequest::mutable_numbers, update.attributes.numbers}},
      erasures);
}

absl::Status Client::ExportGraph(const std::string& name,
                                 const std::function<absl::Status(const v1::EdgeBatch&)>& on_edges,
                                 const CallOptions& call) const {
  v1::ExportGraphRequest request;
  request.set_name(name);
  const CallOptions routed = RoutedTo(name, call);
  Retries retries = transport_->RetriesFor(routed);
  const auto take = [&](const v1::EdgeBatch& edges) {
    retries.Forbid();
    return on_edges(edges);
  };
  return retries.Run(
      [&] { return transport_->ReadOnce(&Stub::ExportGraph, request, routed, take); });
}

}  // namespace schurvec::client
