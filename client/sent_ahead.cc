#include "client/sent_ahead.h"

#include <functional>
#include <span>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/read_vectors.h"

namespace schurvec::client {
namespace {

constexpr size_t kVertexBytesPerMessage = 1 << 20;
constexpr size_t kMostBytesPerVertex = 8;  // An id, or the tag and length of a name.

absl::StatusOr<std::string> UploadList(const Transport& transport, const v1::Vertices& list,
                                       const CallOptions& call) {
  SCHURVEC_RETURN_IF_ERROR(CheckText(list));
  const auto produce = [&](const auto& send) {
    v1::UploadVertexListRequest part;
    size_t bytes = 0;
    const auto make_room = [&](size_t text_bytes) {
      bytes += text_bytes + kMostBytesPerVertex;
      if (bytes <= kVertexBytesPerMessage) return absl::OkStatus();
      absl::Status sent = send(part);
      part.Clear();
      bytes = 0;
      return sent;
    };
    for (const std::string& name : list.names()) {
      SCHURVEC_RETURN_IF_ERROR(make_room(name.size()));
      part.add_names(name);
    }
    for (const int64_t id : list.ids()) {
      SCHURVEC_RETURN_IF_ERROR(make_room(0));
      part.add_ids(id);
    }
    return send(part);
  };
  v1::UploadVertexListResponse response;
  SCHURVEC_RETURN_IF_ERROR(transport.WriteOnce(&Stub::UploadVertexList, response, call, produce));
  return response.vertex_list_id();
}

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

// Runs `attempt`, which refers to an upload by its `id`. That goes first if the id is empty, and
// again if the server has `lost` it, as one does that has restarted or taken over from another.
absl::Status AfterUpload(std::string& id, absl::FunctionRef<absl::StatusOr<std::string>()> upload,
                         absl::string_view lost, absl::FunctionRef<absl::Status()> attempt) {
  if (id.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(id, upload());
  }
  if (absl::Status status = attempt(); ReasonOf(status) != lost) return status;
  SCHURVEC_ASSIGN_OR_RETURN(id, upload());
  return attempt();
}

}  // namespace

absl::Status RunWithVertices(const Transport& transport, const std::vector<v1::Vertices*>& lists,
                             const CallOptions& call, Retries& retries,
                             absl::FunctionRef<absl::Status()> attempt) {
  std::function<absl::Status()> run = attempt;
  for (v1::Vertices* const vertices : lists) {
    // Vertices given in two ways at once stay as they are, for the server to refuse.
    if (vertices->ByteSizeLong() <= kVertexBytesPerMessage ||
        (!vertices->names().empty() && !vertices->ids().empty()))
      continue;
    v1::Vertices list;
    list.mutable_names()->Swap(vertices->mutable_names());
    list.mutable_ids()->Swap(vertices->mutable_ids());
    run = [&, vertices, list = std::move(list), inner = std::move(run)] {
      const auto upload = [&] { return UploadList(transport, list, call); };
      return AfterUpload(*vertices->mutable_vertex_list_id(), upload, reason::kVertexListNotFound,
                         inner);
    };
  }
  return retries.Run(run);
}

absl::Status RunWithFrameVectors(const Transport& transport, const CallOptions& call,
                                 std::string& frame, absl::FunctionRef<absl::Status()> attempt) {
  if (call.frame_vectors == nullptr) return attempt();
  const auto upload = [&] { return UploadVectors(transport, call); };
  return AfterUpload(frame, upload, "EMBEDDING_NOT_FOUND", attempt);
}

}  // namespace schurvec::client
