#include "core/io/table_columns.h"

#include <algorithm>

#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/doubts.h"
#include "core/io/tables/matrix_layout.h"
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

bool IsMatrixTable(const std::vector<std::string>& names,
                   const std::vector<std::vector<std::string>>& rows, const ReadOptions& options) {
  TableSample sample = {.rows = {{.fields = names, .cells = names.size()}}};
  for (const std::vector<std::string>& row : rows)
    sample.rows.push_back({.fields = row, .cells = names.size()});
  ReadOptions with_header = options;
  with_header.header = true;
  return LooksLikeMatrix(sample, with_header);
}

bool IndexHoldsData(const std::vector<std::string>& levels, const std::vector<std::string>& columns,
                    bool repeats) {
  if (NamesBothEnds(columns)) return false;
  const auto may_be_end = [](const std::string& name) {
    const ColumnRole role = RoleOf(name);
    return role != ColumnRole::kWeight && role != ColumnRole::kQuantity && !NamesTimeOrType(name);
  };
  if (std::ranges::count_if(columns, may_be_end) < 2) return true;
  if (IsNameOfEnd(columns[0]) && IsNameOfEnd(columns[1]) && !repeats && levels.size() == 1)
    return false;
  return std::ranges::any_of(levels, [&](const std::string& name) {
    if (name.empty()) return repeats;
    return RoleOf(name) != ColumnRole::kRowIndex && may_be_end(name) &&
           (repeats || !IsAmong(PlainName(name), "id edgeid no"));
  });
}

}  // namespace schurvec
