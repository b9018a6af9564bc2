#ifndef SCHURVEC_SERVER_API_REQUESTS_H_
#define SCHURVEC_SERVER_API_REQUESTS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/embed/queries/nearest.h"
#include "core/embed/queries/selection.h"
#include "proto/option_messages.h"
#include "schurvec/v1/service.pb.h"
#include "server/engine/environment.h"
#include "server/engine/vertex_list.h"

namespace schurvec::server {

// From the API's messages to the engine's types.

// Gives nothing if `vertices` names none.
// A prefix is refused, unless they are wanted `as_terminals`: then the caller must apply it.
absl::StatusOr<std::optional<VertexList>> VertexListFrom(const v1::Vertices& vertices,
                                                         Environment& environment,
                                                         const std::stop_token& stop,
                                                         bool as_terminals = false);

absl::Status AddNewVertex(const v1::NewVertex& vertex, NewVertices& vertices);
absl::StatusOr<Similarity> SimilarityFrom(v1::Similarity similarity);
absl::StatusOr<size_t> RowOffsetFrom(int64_t offset, size_t row_count);

template <typename Number>
std::span<const Number> SpanOf(const google::protobuf::RepeatedField<Number>& numbers) {
  return {numbers.data(), static_cast<size_t>(numbers.size())};
}

std::vector<absl::string_view> ViewsOf(
    const google::protobuf::RepeatedPtrField<std::string>& texts);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_API_REQUESTS_H_
