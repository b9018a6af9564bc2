#ifndef SCHURVEC_SERVER_API_BATCHES_H_
#define SCHURVEC_SERVER_API_BATCHES_H_

#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/base/status.h"
#include "core/embed/queries/model.h"
#include "schurvec/v1/resources.pb.h"
#include "server/api/call.h"

namespace schurvec::server {

// Cuts the rows of a result into responses. `part` is the field of `response` that takes them, and
// has an `offset`.
template <typename Part>
class Batches {
 public:
  Batches(Call& call, const google::protobuf::Message& response, Part& part, size_t offset)
      : call_(call), response_(response), part_(part), next_(offset) {}

  // One more row, of about `bytes`, has been put in the part.
  absl::Status Added(size_t bytes) {
    if (bytes_ == 0) part_.set_offset(static_cast<int64_t>(next_));
    ++next_;
    bytes_ += bytes;
    return bytes_ < kReplyBytes ? absl::OkStatus() : Flush();
  }

  absl::Status Flush() {
    if (std::exchange(bytes_, 0) == 0) return absl::OkStatus();
    absl::Status status = call_.Send(response_);
    part_.Clear();
    return status;
  }

 private:
  Call& call_;
  const google::protobuf::Message& response_;
  Part& part_;
  size_t next_;
  size_t bytes_ = 0;
};

// Cuts a graph into responses. `edges` is `response`, or the field of it that takes them.
class EdgeBatches {
 public:
  EdgeBatches(Call& call, const google::protobuf::Message& response, v1::EdgeBatch& edges)
      : call_(call), response_(response), edges_(edges) {}

  absl::Status AddEdge(const std::string& source, const std::string& target, double weight) {
    edges_.add_source_names(source);
    edges_.add_target_names(target);
    edges_.add_weights(weight);
    return Added(source.size() + target.size());
  }

  absl::Status AddVertex(const std::string& name) {
    edges_.add_vertex_names(name);
    return Added(name.size());
  }

  absl::Status Flush() {
    if (std::exchange(bytes_, 0) == 0) return absl::OkStatus();
    absl::Status status = call_.Send(response_);
    edges_.Clear();
    return status;
  }

 private:
  absl::Status Added(size_t text_bytes) {
    bytes_ += text_bytes + 2 * sizeof(std::string);
    return bytes_ < kReplyBytes ? absl::OkStatus() : Flush();
  }

  Call& call_;
  const google::protobuf::Message& response_;
  v1::EdgeBatch& edges_;
  size_t bytes_ = 0;
};

// Streams the vectors that `send(sink)` gives, from row `offset` on, in each response's `rows`.
template <typename Response>
absl::Status SendRows(Call& call, size_t offset, absl::FunctionRef<absl::Status(RowSink)> send) {
  Response response;
  auto& rows = *response.mutable_rows();
  Batches batches(call, response, rows, offset);
  SCHURVEC_RETURN_IF_ERROR(send([&](absl::string_view name, std::span<const float> row) {
    rows.set_dimension(static_cast<int32_t>(row.size()));
    rows.add_names(name.data(), name.size());
    rows.mutable_values()->append(reinterpret_cast<const char*>(row.data()), row.size_bytes());
    return batches.Added(row.size_bytes() + name.size() + sizeof(std::string));
  }));
  return batches.Flush();
}

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_API_BATCHES_H_
