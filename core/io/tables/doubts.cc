#include "core/io/tables/doubts.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/column_profile.h"
#include "core/io/tables/matrix_layout.h"
#include "core/io/tables/neighbor_cells.h"
#include "core/io/tables/relation_column.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

// Whether the first two of several columns are the ends only because they come first.
bool EndsAreByPlace(const SampledTable& table) {
  const ReadOptions& options = table.options;
  return table.columns.source == 0 && table.columns.target == 1 && UsualWidth(table.data) >= 3 &&
         options.source_column.empty() && options.target_column.empty() &&
         options.weight_column.empty() && !options.bipartite && !NamesBothEnds(table.names);
}

bool NothingIsNamed(const SampledTable& table) {
  return EndsAreByPlace(table) && std::ranges::all_of(table.names, IsNumeric);
}

// Whether there are weights, and neither a flag nor the column's name says so.
bool WeightsAreUnnamed(const SampledTable& table) {
  const std::optional<size_t> column = table.columns.weight;
  return column && table.options.weight_column.empty() &&
         (*column >= table.names.size() || RoleOf(table.names[*column]) == ColumnRole::kUnknown);
}

// Whether the third column could hold ids. Most tables fail this, and are spared the other rules.
bool MayEndWithIds(SampleRows data) {
  const auto value = [](const SampleRow& row) { return ParseCount(row.Field(2)); };
  return std::ranges::all_of(data, [&](const SampleRow& row) { return value(row).has_value(); }) &&
         std::ranges::any_of(data, [&](const SampleRow& row) { return value(row) > 10; });
}

// Whether a column varies, and all of it lies from `least` to `most`.
bool VariesWithin(SampleRows data, size_t column, double least, double most) {
  const auto within = [&](const SampleRow& row) {
    const double value = ParseNumber(row.Field(column)).value_or(-1);
    return value >= least && value <= most;
  };
  const auto differs = [&](const SampleRow& row) {
    return row.Field(column) != data[0].Field(column);
  };
  return std::ranges::all_of(data, within) && std::ranges::any_of(data, differs);
}

// Unlike IsDate(), this passes no ISBN or UUID.
bool IsSurelyDate(absl::string_view field) {
  std::string shape(field.substr(0, field.find_first_of(" T")));
  std::ranges::replace_if(shape, absl::ascii_isdigit, '0');
  return IsAmong(shape, "0000-00-00 0000/00/00 00/00/0000 0/00/0000 00/0/0000 0/0/0000");
}

// A log of events counts time from its own start. Unlike edges sorted by weight, it repeats pairs.
bool RisesAsInALog(const SampledTable& table, size_t column) {
  const SampleRows data = table.data;
  const auto time = [&](const SampleRow& row) {
    return ParseNumber(row.Field(column)).value_or(0);
  };
  return data.size() >= 20 && std::ranges::is_sorted(data, {}, time) && time(data.back()) > 100 &&
         8 * ColumnProfile(data, column).distinct() >= data.size() &&
         10 * CountDistinctPairs(data, table.columns.source, table.columns.target) <=
             9 * data.size();
}

// A few values between two columns of like ids. The children of a tree would be so too, but they
// never repeat.
bool StartsAsTriples(SampleRows data) {
  if (!MayEndWithIds(data)) return false;
  const ColumnProfile relation(data, 1);
  const ColumnProfile tail(data, 2);
  if (relation.distinct() < 2 || 2 * relation.distinct() > tail.distinct()) return false;
  const ColumnProfile head(data, 0);
  return relation.distinct() < head.distinct() && head.distinct() < data.size() &&
         head.HasIdsLike(tail) && (head.SharedWith(tail) > 0 || tail.greatest >= 1000);
}

// The same over a whole table, which may be sorted by any column: the supposed targets stay small,
// while the supposed weights are whole and range as widely as the sources.
bool RangesAsTriples(const IdSample& ids) {
  double heads = 0;
  double relations = 0;
  double tails = 0;
  for (const auto& [source, target, weight] : ids.edges()) {
    if (weight != std::trunc(weight)) return false;
    heads = std::max(heads, static_cast<double>(source));
    relations = std::max(relations, static_cast<double>(target));
    tails = std::max(tails, weight);
  }
  const auto large = std::ranges::count_if(
      ids.edges(), [&](const IdSample::Edge& edge) { return 50 * edge.weight > tails; });
  return relations > 1 && tails > 100 && 8 * relations <= std::min(heads, tails) &&
         heads <= 8 * tails && tails <= 8 * heads && 2 * large > std::ssize(ids.edges());
}

// The two columns after the first two that have most values in common.
std::optional<std::pair<size_t, size_t>> LaterColumnsThatShare(SampleRows data) {
  constexpr size_t kMostCompared = 12;
  std::vector<ColumnProfile> columns;
  for (size_t i = 0; i < std::min(UsualWidth(data), kMostCompared); ++i)
    columns.emplace_back(data, i);
  std::optional<std::pair<size_t, size_t>> best;
  size_t most = 2;
  for (size_t a = 2; a < columns.size(); ++a) {
    for (size_t b = a + 1; b < columns.size(); ++b) {
      const size_t shared = columns[a].SharedWith(columns[b]);
      if (shared > std::exchange(most, std::max(most, shared))) best = {a, b};
    }
  }
  return best;
}

}  // namespace

bool HoldsUnixTimes(SampleRows data, size_t column) {
  constexpr double kYear1989 = 6e8;
  constexpr double kYear2039 = 2.2e9;
  return std::ranges::any_of(std::initializer_list<double>{1, 1e3, 1e6, 1e9}, [&](double unit) {
    return VariesWithin(data, column, kYear1989 * unit, kYear2039 * unit);
  });
}

std::string DoubtNumberedTriples(const SampledTable& table) {
  if (!NothingIsNamed(table) || !(StartsAsTriples(table.data) || RangesAsTriples(table.ids)))
    return "";
  return "column 2 has few values, and column 3 has ids like those of column 1; if the rows are "
         "head, relation and tail, give --format triples";
}

// A few words between a name and a name, or between two ids, where FindRelationColumn() is not
// sure.
std::string DoubtNamedRelations(const SampledTable& table) {
  if (!NothingIsNamed(table) || IsNumeric(table.data[0].Field(1))) return "";
  if (IsNumericColumn(table.data, 2) && !MayEndWithIds(table.data)) return "";
  if (FindRelationColumn(table.data, 0)) return "";
  const ColumnProfile relation(table.data, 1);
  if (relation.numbers > 0) return "";
  const ColumnProfile tail(table.data, 2);
  const bool ids = ColumnProfile(table.data, 0).whole && tail.whole && tail.median > 100 &&
                   4 * relation.distinct() <= tail.distinct();
  if (!ids && !MayRelateTwoKinds(table.data, 0)) return "";
  return "column 2 has only a few words; if they are the relations between columns 1 and 3, give "
         "--format triples";
}

// Three rows of three numbers, which a larger square would leave no doubt of.
std::string DoubtSmallMatrix(const SampledTable& table) {
  const SampleRows rows = table.data;
  if (!NothingIsNamed(table) || rows.size() != 3 || UsualWidth(rows) != 3) return "";
  for (size_t i = 0; i < 3; ++i) {
    const size_t next = (i + 1) % 3;
    if (ParseNumber(rows[i].Field(i)) != 0 || rows[i].Field(next) != rows[next].Field(i)) return "";
  }
  return "the three rows are read as edges; if they are an adjacency matrix, give --format matrix";
}

// One with too few zeros to be known for sure.
std::string DoubtMatrixOfTwoSides(const SampledTable& table) {
  if (table.names.size() < 4 || !table.options.source_column.empty() || table.columns.weight ||
      IsNumericColumn(table.data, 0) ||
      !MayBeMatrixOfTwoSides(table.names.subspan(1), table.data)) {
    return "";
  }
  return "each row is read as an edge, but has a name and then only numbers; if they are its ties "
         "to the columns, give --format matrix --bipartite, and if not, --source-column";
}

// Columns 2 and 3 have like ids, and either share more of them than chance allows, or follow a
// column of so few values that the supposed edges repeat.
std::string DoubtTypeFirst(const SampledTable& table) {
  if (!NothingIsNamed(table) || !MayEndWithIds(table.data)) return "";
  const ColumnProfile type(table.data, 0);
  const ColumnProfile source(table.data, 1);
  const ColumnProfile target(table.data, 2);
  const bool alike = source.HasIdsLike(target);
  const size_t shared = source.SharedWith(target);
  const bool sparse = source.median >= 4 * static_cast<double>(source.distinct());
  const bool same_ids =
      alike && sparse && 2 * shared >= target.distinct() && 2 * type.SharedWith(source) < shared;

  const bool few = 3 * type.distinct() <= std::min(source.distinct(), target.distinct());
  const bool repeats = CountDistinctPairs(table.data, 0, 1) < table.data.size();
  const bool then_weights =
      UsualWidth(table.data) == 4 && ColumnProfile(table.data, 3).distinct() == 1;
  if (!same_ids && !(few && repeats && (alike || then_weights))) return "";
  return "column 1 may be a type or a time, as columns 2 and 3 look like the two ends of each "
         "edge; if so, give --source-column 2 --target-column 3";
}

// Such as the code and the number of an airline: each value of one goes with one of the other.
std::string DoubtOneThingTwice(const SampledTable& table) {
  if (!EndsAreByPlace(table) || UsualWidth(table.data) < 4) return "";
  const size_t pairs = CountDistinctPairs(table.data, 0, 1);
  if (2 * pairs > table.data.size() || pairs != ColumnProfile(table.data, 0).distinct() ||
      2 * ColumnProfile(table.data, 1).distinct() < pairs) {
    return "";
  }
  const auto ends = LaterColumnsThatShare(table.data);
  if (!ends) return "";
  return absl::StrCat(
      "columns 1 and 2 seem to name one thing twice, not the ends of an edge; try "
      "--source-column ",
      ends->first + 1, " --target-column ", ends->second + 1);
}

std::string DoubtDatesAsVertices(const SampledTable& table) {
  if (!EndsAreByPlace(table)) return "";
  for (const size_t column : {0, 1}) {
    const auto has_date = [&](const SampleRow& row) { return IsSurelyDate(row.Field(column)); };
    if (!std::ranges::all_of(table.data, has_date)) continue;
    return absl::StrCat("the dates in ", DescribeColumn(table.names, column),
                        " are read as vertices; name the two ends with --source-column and "
                        "--target-column");
  }
  return "";
}

// A log such as "visitor,event,item_id", in which a few words stand before the true targets.
std::string DoubtActionsAsTargets(const SampledTable& table) {
  const size_t next = table.columns.target + 1;
  if (next >= table.names.size() || !absl::EndsWith(PlainName(table.names[next]), "id") ||
      next == table.columns.source || !table.options.target_column.empty() ||
      NamesBothEnds(table.names)) {
    return "";
  }
  const ColumnProfile targets(table.data, table.columns.target);
  if (targets.numbers > 0 || 20 * targets.distinct() > ColumnProfile(table.data, next).distinct())
    return "";
  return absl::StrCat(DescribeColumn(table.names, table.columns.target),
                      " has only a few words; if the edges lead to ",
                      DescribeColumn(table.names, next), ", give --target-column ", next + 1);
}

// As in "rating,item,user", where numbers come before the columns that are named as ends.
std::string DoubtEndsByName(const SampledTable& table) {
  if (!EndsAreByPlace(table) || table.names.size() < 3 || IsNameOfEnd(table.names[0]) ||
      !IsNameOfEnd(table.names[1]) || !IsNameOfEnd(table.names[2]) ||
      !IsNumericColumn(table.data, 0)) {
    return "";
  }
  return absl::StrCat(DescribeColumn(table.names, 0), " is read as the sources; if the edges join ",
                      DescribeColumn(table.names, 1), " and ", DescribeColumn(table.names, 2),
                      ", give --source-column 2 --target-column 3");
}

std::string DoubtNeighborsInOneCell(const SampledTable& table) {
  if (!table.options.target_column.empty() || !LikelyHasNeighborsInOneCell(table.data)) return "";
  return "column 2 seems to list several neighbours, but each cell is read as one name; if it "
         "does, give --format adjlist";
}

std::string DoubtTimesAsWeights(const SampledTable& table) {
  if (!WeightsAreUnnamed(table)) return "";
  const size_t column = *table.columns.weight;
  const bool years = table.data.size() >= 5 && VariesWithin(table.data, column, 1900, 2040) &&
                     ColumnProfile(table.data, column).whole;
  const bool days = VariesWithin(table.data, column, 1970'01'01, 2040'12'31);
  if (!HoldsUnixTimes(table.data, column) && !years && !days && !RisesAsInALog(table, column))
    return "";
  return absl::StrCat("the weights in ", DescribeColumn(table.names, column),
                      " look like times; if they are, give --unweighted");
}

std::string DoubtFlagsAsWeights(const SampledTable& table) {
  if (!WeightsAreUnnamed(table) || table.names.empty()) return "";
  const size_t column = *table.columns.weight;
  const auto is = [&](double value) {
    return std::ranges::count(table.data, value,
                              [&](const SampleRow& row) { return ParseNumber(row.Field(column)); });
  };
  if (is(0) == 0 || is(0) + is(1) < std::ssize(table.data)) return "";
  return absl::StrCat(
      "the weights in ", DescribeColumn(table.names, column),
      " are all 0 or 1, and 0 makes no edge; if they are a flag, give --unweighted");
}

// The only other column would be the weight, but for a few cells.
std::string DoubtSpoiltWeights(const SampledTable& table) {
  if (table.columns.weight || table.options.unweighted || table.names.size() != 3 ||
      table.columns.source + table.columns.target != 1 ||
      RoleOf(table.names[2]) != ColumnRole::kUnknown || NamesCategory(table.names[2])) {
    return "";
  }
  const size_t numbers = ColumnProfile(table.data, 2).numbers;
  if (numbers == table.data.size() || 2 * numbers <= table.data.size()) return "";
  return absl::StrCat(DescribeColumn(table.names, 2),
                      " is ignored, as some of its cells are no numbers; mend them if it holds the "
                      "weights, or give --unweighted");
}

std::string DoubtIgnoredSigns(const SampledTable& table) {
  if (table.columns.weight || table.options.unweighted) return "";
  for (size_t column = 0; column < table.names.size(); ++column) {
    if (!IsAmong(PlainName(table.names[column]),
                 "sign rating trust vote sentiment polarity linksentiment"))
      continue;
    const auto negative = std::ranges::find_if(table.data, [&](const SampleRow& row) {
      return ParseNumber(row.Field(column)).value_or(0) < 0;
    });
    if (negative == table.data.end()) continue;
    return absl::StrCat(DescribeColumn(table.names, column), " has negative values such as ",
                        Printable(negative->Field(column)),
                        ", but those rows are read as ties like any other; remove them, or give "
                        "--unweighted if that is meant");
  }
  return "";
}

std::string DoubtDistances(absl::string_view name_of_weights) {
  const std::string name =
      PlainName(name_of_weights.substr(0, name_of_weights.find_first_of("(:[")));
  bool distance = IsAmong(name, "dist len km miles") || absl::EndsWith(name, "cost") ||
                  absl::EndsWith(name, "costs") ||
                  absl::StartsWithIgnoreCase(name_of_weights, "cost_");
  for (const char* word : {"distance", "length", "duration"})
    distance |= absl::StrContains(name, word);
  if (!distance) return "";
  return absl::StrCat(
      "the weights come from ", Quoted(name_of_weights),
      ", but a larger weight means a closer tie; invert them, or give --unweighted");
}

bool WarnOfDoubts(const SampledTable& table, const Origin& origin) {
  if (table.data.empty()) return false;
  for (const auto rule :
       {DoubtDatesAsVertices, DoubtNumberedTriples, DoubtNamedRelations, DoubtSmallMatrix,
        DoubtMatrixOfTwoSides, DoubtTypeFirst, DoubtOneThingTwice, DoubtActionsAsTargets,
        DoubtEndsByName, DoubtNeighborsInOneCell}) {
    const std::string doubt = rule(table);
    origin.Warn(doubt);
    if (!doubt.empty()) return true;
  }
  origin.Warn(DoubtTimesAsWeights(table));
  origin.Warn(DoubtFlagsAsWeights(table));
  origin.Warn(DoubtSpoiltWeights(table));
  origin.Warn(DoubtIgnoredSigns(table));
  const size_t weight = table.columns.weight.value_or(SIZE_MAX);
  if (weight < table.names.size()) origin.Warn(DoubtDistances(table.names[weight]));
  return false;
}

}  // namespace schurvec
