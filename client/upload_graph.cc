#include <initializer_list>
#include <span>

#include "client/client.h"
#include "client/transport.h"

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

// The `first` message goes ahead alone, to find a dead connection while a retry is still possible.
template <typename Request, typename Response>
absl::StatusOr<Response> StreamEdges(const Transport& transport,
                                     Transport::WriteMethod<Request, Response> method,
                                     const Request& first, const CallOptions& call,
                                     std::initializer_list<FieldSource<Request>> sources) {
  SCHURVEC_RETURN_IF_ERROR(CheckText(first));
  const CallOptions routed = RoutedTo(first.name(), call);
  Retries retries = transport.RetriesFor(routed);
  const auto produce = [&](const auto& send) -> absl::Status {
    SCHURVEC_RETURN_IF_ERROR(send(first));
    if (!call.repeatable_source) retries.Forbid();
    for (const FieldSource<Request>& part : sources) {
      if (!part.source) continue;
      Request request;
      SCHURVEC_RETURN_IF_ERROR(part.source([&](const EdgeBatch& batch) {
        Refill(*(request.*part.field)(), batch);
        return send(request);
      }));
    }
    return absl::OkStatus();
  };
  Response response;
  SCHURVEC_RETURN_IF_ERROR(
      retries.Run([&] { return transport.WriteOnce(method, response, routed, produce); }));
  return response;
}

}  // namespace

absl::StatusOr<v1::Graph> Client::UploadGraph(const std::string& name, const EdgeSource& source,
                                              const CallOptions& call) const {
  v1::UploadGraphRequest first;
  first.set_name(name);
  return StreamEdges(*transport_, &Stub::UploadGraph, first, call,
                     {{&v1::UploadGraphRequest::mutable_edges, source}});
}

absl::StatusOr<v1::UpdateGraphResponse> Client::UpdateGraph(const std::string& name,
                                                            const GraphUpdate& update,
                                                            const CallOptions& call) const {
  v1::UpdateGraphRequest first;
  first.set_name(name);
  first.set_expected_fingerprint(update.expected_fingerprint);
  return StreamEdges(*transport_, &Stub::UpdateGraph, first, call,
                     {{&v1::UpdateGraphRequest::mutable_add, update.add},
                      {&v1::UpdateGraphRequest::mutable_remove, update.remove}});
}

}  // namespace schurvec::client
