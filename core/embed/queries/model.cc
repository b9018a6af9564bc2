#include "core/embed/queries/model.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/base/status.h"

namespace schurvec {

absl::Status Model::SendPlaced(const Selection& selection, size_t offset,
                               const Placement& placement, RowSink sink) const {
  struct Placed {
    size_t bytes() const { return ResidentBytesOf(rows); }
    Array<float> rows;
  };
  const size_t step = placement.step;
  for (size_t begin = offset / step * step; begin < selection.size(); begin += step) {
    const size_t end = std::min(selection.size(), begin + step);
    const auto place = [&](const Execution& execution) -> absl::StatusOr<Placed> {
      std::vector<LookupQuery> queries;
      std::vector<NewFeatures> features;
      for (size_t row = begin; row < end; ++row) {
        queries.push_back(selection.QueryAt(row));
        if (selection.added.has_features()) features.push_back(selection.FeaturesAt(row));
      }
      SCHURVEC_ASSIGN_OR_RETURN(Array<float> rows, placement.place(queries, features, execution));
      return Placed{std::move(rows)};
    };
    SCHURVEC_ASSIGN_OR_RETURN(const auto placed,
                              owner_.Make<Placed>(placement.need(end - begin), place));
    for (size_t row = std::max(begin, offset); row < end; ++row) {
      const float* const vector = &placed->rows[(row - begin) * dimension()];
      SCHURVEC_RETURN_IF_ERROR(sink(selection.Name(row), {vector, dimension()}));
    }
  }
  return absl::OkStatus();
}

}  // namespace schurvec
