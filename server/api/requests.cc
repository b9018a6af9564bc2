#include "server/api/requests.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace schurvec::server {

absl::StatusOr<std::optional<VertexList>> VertexListFrom(const v1::Vertices& vertices,
                                                         Environment& environment,
                                                         const std::stop_token& stop,
                                                         bool as_terminals) {
  const int ways = int{!vertices.names().empty()} + int{!vertices.ids().empty()} +
                   int{!vertices.vertex_list_id().empty()} + int{vertices.all()} +
                   int{!vertices.prefix().empty()};
  if (ways == 0) return std::nullopt;
  if (ways > 1) {
    return InvalidVerticesError(
        "vertices are given in several ways; set only one of names, ids, vertex_list_id, all and "
        "prefix");
  }
  if (vertices.all()) return VertexList();
  if (!vertices.prefix().empty()) {
    if (as_terminals) return VertexList();
    return InvalidVerticesError("only terminals can be given by a prefix");
  }
  if (!vertices.vertex_list_id().empty()) {
    return FindCachedVertexList(environment, vertices.vertex_list_id());
  }
  VertexListBuilder builder(environment, stop);
  SCHURVEC_RETURN_IF_ERROR(builder.Add(ViewsOf(vertices.names()), SpanOf(vertices.ids())));
  return std::move(builder).Finish();
}

absl::Status AddNewVertex(const v1::NewVertex& vertex, NewVertices& vertices) {
  NewFeatures features;
  for (const auto& tag : vertex.tags())
    features[Features::kTags].emplace_back(tag.first, tag.second);
  for (const auto& cell : vertex.numbers())
    features[Features::kNumbers].emplace_back(cell.first, cell.second);
  return vertices.Add(vertex.name(), ViewsOf(vertex.neighbors()), SpanOf(vertex.weights()),
                      std::move(features));
}

absl::StatusOr<Similarity> SimilarityFrom(v1::Similarity similarity) {
  if (!v1::Similarity_IsValid(similarity)) return UnknownValueError("similarity", similarity);
  return similarity == v1::SIMILARITY_DOT_PRODUCT ? Similarity::kDotProduct : Similarity::kCosine;
}

absl::StatusOr<size_t> RowOffsetFrom(int64_t offset, size_t row_count) {
  if (offset >= 0 && static_cast<size_t>(offset) <= row_count) return static_cast<size_t>(offset);
  return InvalidOptionError(
      absl::StrCat("row_offset must be from 0 to ", FormatCount(row_count), ", not ", offset));
}

std::vector<absl::string_view> ViewsOf(
    const google::protobuf::RepeatedPtrField<std::string>& texts) {
  return {texts.begin(), texts.end()};
}

}  // namespace schurvec::server
