#include "core/embed/queries/pairs.h"

#include <span>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec {

absl::StatusOr<Selection> SelectPairs(const Model& model, std::shared_ptr<const NameList> ends) {
  if (!ends) return InvalidVerticesError("pairs must list the two vertices of at least one pair");
  if (ends->size() % 2 != 0) {
    return InvalidVerticesError(absl::StrCat("pairs has ", CountOf(ends->size(), "name"),
                                             ", so the last pair lacks its second vertex"));
  }
  return model.Select({std::move(ends)});
}

absl::Status ScorePairs(const Model& model, const Selection& ends, Similarity similarity,
                        size_t offset, absl::FunctionRef<absl::Status(float)> sink) {
  std::vector<float> first;  // Empty between pairs.
  const auto take = [&](absl::string_view /*name*/, std::span<const float> row) {
    if (first.empty()) {
      first.assign(row.begin(), row.end());
      return absl::OkStatus();
    }
    const size_t compared = row.size() / (model.is_directed() ? 2 : 1);
    const float score = SimilarityOf({first.data(), compared}, row.last(compared), similarity);
    first.clear();
    return sink(score);
  };
  return model.Send(ends, 2 * offset, take);
}

}  // namespace schurvec
