#include "client/cli/files/row_output.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "client/client.h"
#include "core/base/text.h"

namespace schurvec::cli {

absl::Status RowOutput::Begin(int64_t rows, int32_t dimension) {
  expected_ = rows;
  return writer_.Begin(rows, dimension);
}

absl::Status RowOutput::Write(const v1::Rows& rows) {
  console_.ShowProgress("stream", static_cast<double>(written_) / static_cast<double>(expected_));
  written_ += rows.names_size();
  const std::vector<absl::string_view> names(rows.names().begin(), rows.names().end());
  return writer_.Write(names, client::ValuesOf(rows));
}

std::string WroteVectors(uint64_t rows, uint64_t dimension, const std::string& path) {
  return absl::StrCat("Wrote ", CountOf(rows, "vector"), " of dimension ", dimension, " to ",
                      path == "-" ? "standard output" : Printable(path));
}

}  // namespace schurvec::cli
