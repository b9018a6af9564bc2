#include "client/cli/files/score_table.h"

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/paths.h"

namespace schurvec::cli {

absl::StatusOr<ScoreTable> ScoreTable::Open(const std::string& path, absl::string_view other,
                                            absl::string_view score, absl::string_view remark) {
  const std::string extension = ExtensionOf(path);
  if (IsAmong(extension, "npy npz emb json xlsx gz xz bz2 zst zip")) {
    return InvalidOptionError(absl::StrCat(PrintablePath(path), ": a table cannot be written as .",
                                           extension, "; use .tsv, .csv or .parquet"));
  }
  SCHURVEC_ASSIGN_OR_RETURN(OutputFile file, OutputFile::Open(path));
  const char* const separator = IsAmong(extension, "csv parquet") ? "," : "\t";
  SCHURVEC_RETURN_IF_ERROR(file.Write(absl::StrCat("vertex", separator, other, separator, score,
                                                   remark.empty() ? "" : separator, remark, "\n")));
  return ScoreTable(std::move(file), *separator, !remark.empty(), IsTerminal(path));
}

absl::Status ScoreTable::Write(absl::string_view vertex, absl::string_view other, float score,
                               absl::string_view remark) {
  line_.clear();
  for (const absl::string_view name : {vertex, other}) {
    AddText(name);
    line_ += separator_;
  }
  AppendNumber(line_, score);
  if (has_remarks_) line_ += separator_;
  if (!remark.empty()) AddText(remark);
  ++rows_;
  return file_.Write(line_ += '\n');
}

}  // namespace schurvec::cli
