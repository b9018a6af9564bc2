#include "core/io/table_columns.h"

#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/tables/doubts.h"
#include "core/io/tables/two_sides.h"

namespace schurvec {

absl::StatusOr<EdgeColumns> ChooseColumnsOfTable(const std::string& title,
                                                 const std::vector<std::string>& names,
                                                 const std::vector<std::vector<std::string>>& rows,
                                                 const ReadOptions& options) {
  std::vector<SampleRow> data;
  for (const std::vector<std::string>& row : rows) {
    if (!row.empty()) data.push_back({.fields = row, .cells = row.size(), .line = data.size() + 1});
  }
  absl::StatusOr<EdgeColumns> columns = ChooseEdgeColumns(names, data, options);
  if (!columns.ok()) return At(title, columns.status());

  const Origin origin = {
      .name = title, .on_note = options.on_note, .on_warning = options.on_warning};
  IdSample ids;
  for (const SampleRow& row : data) {
    const std::optional<int64_t> source = ParseCanonicalInteger(row.Field(columns->source));
    const std::optional<int64_t> target = ParseCanonicalInteger(row.Field(columns->target));
    if (source && target) ids.Add({.source_ids = {&*source, 1}, .target_ids = {&*target, 1}});
  }
  const SampledTable table = {names, data, *columns, options, ids};
  if (WarnOfDoubts(table, origin) || options.bipartite) return columns;
  // The first rows of a longer table say nothing of its ranges, so only the other signs count.
  if (NamesTwoKinds(table) || HoldsTimedRatings(table)) origin.Warn(DoubtTwoSides(ids, &table));
  return columns;
}

}  // namespace schurvec
