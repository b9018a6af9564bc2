#include "server/engine/pair_query.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace schurvec::server {

absl::StatusOr<PairQuery> PairQuery::Create(Engine& engine, EmbeddingHandle embedding,
                                            const VertexList& ends, Similarity similarity,
                                            const std::stop_token& stop) {
  if (!ends) return InvalidVerticesError("pairs must list the two vertices of at least one pair");
  if (ends->size() % 2 != 0) {
    return InvalidVerticesError(absl::StrCat("pairs has ", CountOf(ends->size(), "name"),
                                             ", so the last pair lacks its second vertex"));
  }
  SCHURVEC_ASSIGN_OR_RETURN(VectorQuery query,
                            VectorQuery::Create(engine, std::move(embedding), ends, {}, stop));
  return PairQuery(std::move(query), similarity);
}

absl::Status PairQuery::Send(size_t offset, const std::stop_token& stop,
                             absl::FunctionRef<absl::Status(float)> sink) const {
  std::vector<float> first;  // Empty between pairs.
  return ends_.Send(2 * offset, stop, [&](absl::string_view /*name*/, std::span<const float> row) {
    if (first.empty()) {
      first.assign(row.begin(), row.end());
      return absl::OkStatus();
    }
    const float similarity = SimilarityOf(first, row, similarity_);
    first.clear();
    return sink(similarity);
  });
}

}  // namespace schurvec::server
