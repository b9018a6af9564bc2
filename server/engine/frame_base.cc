#include "server/engine/frame_base.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/digest.h"
#include "core/base/text.h"
#include "server/engine/graph_upload.h"

namespace schurvec::server {

VectorsUpload::VectorsUpload(Environment& environment, std::stop_token stop)
    : environment_(environment), stop_(std::move(stop)), memory_(environment.budget, Use::kData) {}

absl::Status VectorsUpload::Add(std::span<const absl::string_view> names, int64_t dimension,
                                absl::string_view floats) {
  if (names.empty() && floats.empty()) return absl::OkStatus();
  SCHURVEC_RETURN_IF_ERROR(TakeDimension(dimension));
  const size_t count = names.size() * dimension_;
  if (floats.size() != count * sizeof(float)) {
    return InvalidVerticesError(absl::StrCat("there are ", CountOf(floats.size(), "byte"),
                                             " of values for ", CountOf(names.size(), "name"),
                                             "; each needs ", dimension_, " floats of 4 bytes"));
  }
  for (const absl::string_view name : names) SCHURVEC_RETURN_IF_ERROR(CheckVertexName(name));
  SCHURVEC_RETURN_IF_ERROR(Reserve(floats.size() + BuilderBytesFor({.vertex_names = names})));

  values_.resize(values_.size() + count);
  const std::span<float> added = std::span(values_).last(count);
  std::memcpy(added.data(), floats.data(), floats.size());
  const auto bad = std::ranges::find_if_not(added, [](float x) { return std::isfinite(x); });
  if (bad != added.end()) {
    return InvalidVerticesError(absl::StrCat(
        "the vector of ", Quoted(names[(bad - added.begin()) / dimension_]), " is not finite"));
  }
  for (const absl::string_view name : names) names_.Add(name);
  return absl::OkStatus();
}

absl::StatusOr<std::string> VectorsUpload::Finish() && {
  if (names_.empty()) return InvalidVerticesError("no vectors arrived; send at least one");
  SCHURVEC_RETURN_IF_ERROR(Reserve(0));
  NamedVectors sorted = NamedVectors::Of(names_, values_, dimension_);
  Release(values_);
  const Array<float>& vectors = sorted.embedding.vectors;

  const Array<int64_t>& integers = sorted.names.integers();
  const NameList& texts = sorted.names.texts();
  std::string id = Digest().Add(integers).Add(texts.ends()).Add(texts.text()).Add(vectors).Hex();
  const size_t bytes = ResidentBytesOf(integers, texts.ends(), texts.text(), vectors);
  environment_.cache.Put(id, Share(std::move(sorted), bytes, std::move(memory_)), {bytes, ""});
  return id;
}

absl::Status VectorsUpload::TakeDimension(int64_t dimension) {
  if (dimension < 1 || dimension > kMaxDimension) {
    return InvalidVerticesError(absl::StrCat("the vectors' dimension must be from 1 to ",
                                             FormatCount(kMaxDimension), ", not ", dimension));
  }
  if (dimension_ != 0 && dimension != dimension_) {
    return InvalidVerticesError(absl::StrCat("these vectors have dimension ", dimension,
                                             " but earlier ones had ", dimension_));
  }
  dimension_ = static_cast<uint32_t>(dimension);
  return absl::OkStatus();
}

// An array that grows or is sorted is held twice for a moment, and sorting takes a table of names.
absl::Status VectorsUpload::Reserve(size_t more_bytes) {
  const size_t bytes = 2 * BytesOf(values_) + 4 * names_.bytes() + 100 * names_.size() + more_bytes;
  return ReserveUpload(environment_, memory_, bytes, "the vectors that have arrived", stop_);
}

}  // namespace schurvec::server
