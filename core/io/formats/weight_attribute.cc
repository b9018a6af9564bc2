#include "core/io/formats/weight_attribute.h"

#include "core/io/tables/doubts.h"

namespace schurvec {

absl::StatusOr<std::optional<size_t>> ChooseWeightAttribute(const std::vector<std::string>& names,
                                                            const ReadOptions& options,
                                                            const Origin& origin) {
  if (options.unweighted) return std::nullopt;
  std::string listing;
  for (size_t i = 0; i < std::min<size_t>(names.size(), 10); ++i) {
    absl::StrAppend(&listing, i == 0 ? "" : ", ", Quoted(names[i]));
  }
  if (!options.weight_column.empty()) {
    if (const std::optional<size_t> found = FindName(names, options.weight_column)) {
      origin.Warn(DoubtDistances(names[*found]));
      return found;
    }
    return origin.Error(absl::StrCat("--weight-column ", Quoted(options.weight_column),
                                     " is not an attribute of the edges, which have ",
                                     names.empty() ? "none" : listing));
  }
  std::optional<size_t> found = FindName(names, "weight");
  if (!found) found = FindRole(names, ColumnRole::kWeight);
  if (!found) found = FindRole(names, ColumnRole::kQuantity);
  if (found) {
    origin.Note(absl::StrCat("reading weights from the attribute ", Quoted(names[*found]),
                             " (--unweighted ignores them)"));
  } else if (!names.empty()) {
    origin.Note(
        absl::StrCat("reading edges without weights; ignored ", listing, " (see --weight-column)"));
  }
  return found;
}

}  // namespace schurvec
