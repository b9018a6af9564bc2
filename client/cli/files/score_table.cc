#include "client/cli/files/score_table.h"

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/paths.h"
#include "core/io/tables/cells.h"

namespace schurvec::cli {

absl::StatusOr<ScoreTable> ScoreTable::Open(const std::string& path, absl::string_view other) {
  const std::string extension = ExtensionOf(path);
  if (IsAmong(extension, "npy npz emb json xlsx gz xz bz2 zst zip")) {
    return InvalidOptionError(absl::StrCat(PrintablePath(path), ": a table cannot be written as .",
                                           extension, "; use .tsv, .csv or .parquet"));
  }
  SCHURVEC_ASSIGN_OR_RETURN(OutputFile file, OutputFile::Open(path));
  const char* const separator = IsAmong(extension, "csv parquet") ? "," : "\t";
  SCHURVEC_RETURN_IF_ERROR(
      file.Write(absl::StrCat("vertex", separator, other, separator, "similarity\n")));
  return ScoreTable(std::move(file), *separator);
}

absl::Status ScoreTable::Write(absl::string_view vertex, absl::string_view other,
                               float similarity) {
  line_.clear();
  for (const absl::string_view name : {vertex, other}) {
    AppendCell(line_, name, separator_);
    line_ += separator_;
  }
  AppendNumber(line_, similarity);
  ++rows_;
  return file_.Write(line_ += '\n');
}

}  // namespace schurvec::cli
