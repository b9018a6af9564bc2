// The package reads and writes Parquet itself, and never asks the core to.

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "core/io/parquet.h"
#include "core/io/paths.h"

namespace schurvec {

absl::StatusOr<std::unique_ptr<ParquetConverter>> ConvertFromParquet(const std::string& /*path*/,
                                                                     const Origin& origin) {
  return origin.Error("Parquet cannot be used here");
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the seam declares it so.
absl::StatusOr<std::unique_ptr<ParquetConverter>> ConvertToParquet(std::string name,
                                                                   int /*descriptor*/) {
  return ConvertFromParquet(name, {.name = PrintablePath(name)});
}

}  // namespace schurvec
