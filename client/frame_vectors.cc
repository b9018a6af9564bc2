#include "client/frame_vectors.h"

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/io/read_vectors.h"

namespace schurvec::client {
namespace {

absl::StatusOr<std::string> UploadVectors(const Transport& transport, const CallOptions& call) {
  constexpr size_t kBytesPerMessage = 1 << 20;
  const VectorsFile& vectors = *call.frame_vectors;
  if (vectors.names.size() != vectors.rows()) {
    return InvalidVerticesError(absl::StrCat("the frame has ",
                                             CountOf(vectors.names.size(), "name"), " for ",
                                             CountOf(vectors.rows(), "vector")));
  }
  const auto produce = [&](const auto& send) -> absl::Status {
    for (size_t row = 0; row < vectors.rows();) {
      v1::UploadVectorsRequest part;
      v1::Rows& rows = *part.mutable_rows();
      rows.set_dimension(static_cast<int32_t>(vectors.dimension));
      for (size_t bytes = 0; bytes < kBytesPerMessage && row < vectors.rows(); ++row) {
        const absl::string_view name = vectors.names[row];
        const std::span<const float> values = vectors.Row(row);
        rows.add_names(name.data(), name.size());
        rows.mutable_values()->append(reinterpret_cast<const char*>(values.data()),
                                      values.size_bytes());
        bytes += name.size() + values.size_bytes();
      }
      SCHURVEC_RETURN_IF_ERROR(CheckText(part));
      SCHURVEC_RETURN_IF_ERROR(send(part));
    }
    return absl::OkStatus();
  };
  v1::UploadVectorsResponse response;
  SCHURVEC_RETURN_IF_ERROR(transport.WriteOnce(&Stub::UploadVectors, response, call, produce));
  return response.vectors_id();
}

}  // namespace

absl::Status RunWithFrameVectors(const Transport& transport, const CallOptions& call,
                                 std::string& frame, absl::FunctionRef<absl::Status()> attempt) {
  if (call.frame_vectors == nullptr) return attempt();
  if (frame.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(frame, UploadVectors(transport, call));
  }
  absl::Status status = attempt();
  if (ReasonOf(status) != "EMBEDDING_NOT_FOUND") return status;
  SCHURVEC_ASSIGN_OR_RETURN(frame, UploadVectors(transport, call));
  return attempt();
}

}  // namespace schurvec::client
