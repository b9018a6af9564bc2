#ifndef SCHURVEC_CORE_IO_TABLES_COLUMN_NAMES_H_
#define SCHURVEC_CORE_IO_TABLES_COLUMN_NAMES_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/strings/string_view.h"

namespace schurvec {

// What people usually mean by the name of a column.
enum class ColumnRole : uint8_t {
  kUnknown,
  kSource,
  kTarget,
  kVertex,    // "name", "node_id"
  kWeight,    // "weight" itself
  kQuantity,  // "value", "count": the weight if no column is called that
  kRowIndex,
  kLabel,
  kDetail,  // "timestamp", "edge_id": a number, perhaps, but no weight
};

// Letter case, spaces and punctuation do not matter.
ColumnRole RoleOf(absl::string_view name);

// Whether it is a detail of the edge, and no id that could be one of its ends.
bool NamesTimeOrType(absl::string_view name);

// Whether its numbers would sort the rows into groups, as those of "edge_label" would. The key by
// which a folder is partitioned ends with "=".
bool NamesCategory(absl::string_view name);

// "person" for "userId", "movie" for "movie_id", "tariff" for "TariffId"; or nothing.
std::string KindNamedBy(absl::string_view name);

// Whether people give it to a column of vertices: "from", "item" or "city_name".
bool IsNameOfEnd(absl::string_view name);

// Only the letters and digits of `name`, in lower case.
std::string PlainName(absl::string_view name);

// What "gene_a" and "gene_b", or "Node 1" and "Node 2", share. Empty for other pairs.
std::string StemOfTwins(absl::string_view first, absl::string_view second);

// The first of `names` with `role`.
std::optional<size_t> FindRole(std::span<const std::string> names, ColumnRole role);

// Whether `name` is that of a triple's relation, such as "predicate".
bool IsRelationName(absl::string_view name);
bool IsRelationOrItsLetter(absl::string_view name);  // Also "r" and "p".

// The two ends of an edge, where their names only mean that as a pair: "subject" and "object".
std::optional<std::pair<size_t, size_t>> FindPairedEnds(std::span<const std::string> names);

// Whether there is such a pair among more columns, or a source and a target.
bool NamesBothEnds(std::span<const std::string> names);

// The first of `names` that is `wanted`, or failing that, is spelt like it.
std::optional<size_t> FindName(std::span<const std::string> names, absl::string_view wanted);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_COLUMN_NAMES_H_
