#ifndef SCHURVEC_SERVER_ENGINE_FRAME_BASE_H_
#define SCHURVEC_SERVER_ENGINE_FRAME_BASE_H_

#include <memory>
#include <span>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"
#include "core/base/array.h"
#include "core/embed/named_vectors.h"
#include "core/graph/name_list.h"
#include "server/engine/environment.h"
#include "server/memory/memory_budget.h"

namespace schurvec::server {

// The vectors in whose frame a task is embedded: a result, or vectors that a client sent. It keeps
// them in memory, whatever happens to their id or name.
struct Base {
  std::string id;
  std::shared_ptr<const NamedVectors> vectors;
};

// Collects named vectors within the memory budget. Of a name that repeats, the first counts.
class VectorsUpload {
 public:
  VectorsUpload(Environment& environment, std::stop_token stop);

  // `floats` has `dimension` of them for each name, at any alignment.
  absl::Status Add(std::span<const absl::string_view> names, int64_t dimension,
                   absl::string_view floats);

  // Caches them as NamedVectors. Their id follows from the content, whatever its order.
  absl::StatusOr<std::string> Finish() &&;

 private:
  absl::Status TakeDimension(int64_t dimension);
  absl::Status Reserve(size_t more_bytes);

  Environment& environment_;
  const std::stop_token stop_;
  Reservation memory_;
  NameList names_;
  Array<float> values_;
  uint32_t dimension_ = 0;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_FRAME_BASE_H_
