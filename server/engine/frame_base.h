#ifndef SCHURVEC_SERVER_ENGINE_FRAME_BASE_H_
#define SCHURVEC_SERVER_ENGINE_FRAME_BASE_H_

#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"
#include "core/embed/frame.h"
#include "core/graph/name_table.h"
#include "server/engine/environment.h"

namespace schurvec::server {

// The vectors in whose frame a task is embedded: a result, or vectors that a client sent. It keeps
// them in memory, whatever happens to their id or name.
struct Base {
  static Base Of(const EmbeddingHandle& result);

  // Fills in the options that the base fixes, and refuses others.
  absl::StatusOr<Pipeline> Resolve(const RequestedOptions& requested) const;

  FrameBase frame() const { return {*names, *embedding}; }
  size_t bytes() const { return names->bytes() + embedding->bytes(); }

  std::string id;
  std::shared_ptr<const VertexNames> names;
  std::shared_ptr<const Embedding> embedding;
  std::optional<Pipeline> pipeline = std::nullopt;  // Of a result.
};

// Collects named vectors within the memory budget. Of a name that repeats, the first counts.
class VectorsUpload {
 public:
  VectorsUpload(Environment& environment, std::stop_token stop);

  // `floats` has `dimension` of them for each name, at any alignment.
  absl::Status Add(std::span<const absl::string_view> names, int64_t dimension,
                   absl::string_view floats);

  // Caches them until they are evicted. Their id follows from the content, whatever its order.
  absl::StatusOr<std::string> Finish() &&;

 private:
  absl::Status TakeDimension(int64_t dimension);
  absl::Status Reserve(size_t more_bytes);

  Environment& environment_;
  const std::stop_token stop_;
  Reservation memory_;
  NameTable names_;
  Array<NameToken> tokens_;  // Of each row.
  Array<float> values_;
  uint32_t dimension_ = 0;
};

std::optional<Base> FindUploadedVectors(Environment& environment, const std::string& id);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_FRAME_BASE_H_
