#ifndef SCHURVEC_CORE_IO_TABLES_COLUMN_NAMES_H_
#define SCHURVEC_CORE_IO_TABLES_COLUMN_NAMES_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>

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

// Only the letters and digits of `name`, in lower case.
std::string PlainName(absl::string_view name);

// What "gene_a" and "gene_b", or "Node 1" and "Node 2", share. Empty for other pairs.
std::string StemOfTwins(absl::string_view first, absl::string_view second);

// The first of `names` with `role`.
std::optional<size_t> FindRole(std::span<const std::string> names, ColumnRole role);

// The first of `names` that is `wanted`, or failing that, is spelt like it.
std::optional<size_t> FindName(std::span<const std::string> names, absl::string_view wanted);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_COLUMN_NAMES_H_
