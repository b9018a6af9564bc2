#include "core/io/write_edges.h"

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/paths.h"
#include "core/io/tables/cells.h"

namespace schurvec {

absl::StatusOr<EdgeWriter> EdgeWriter::Open(const std::string& path) {
  const std::string extension = ExtensionOf(path);
  if (IsAmong(extension, "npy npz mat mtx gml graphml xlsx gz xz bz2 zst zip")) {
    return InvalidOptionError(absl::StrCat(PrintablePath(path), ": edges cannot be written as .",
                                           extension, "; use .txt, .csv or .tsv"));
  }
  SCHURVEC_ASSIGN_OR_RETURN(OutputFile file, OutputFile::Open(path));
  char separator = ' ';
  if (IsAmong(extension, "csv parquet")) {
    separator = ',';
    SCHURVEC_RETURN_IF_ERROR(file.Write("source,target,weight\n"));
  } else if (extension == "tsv") {
    separator = '\t';
    SCHURVEC_RETURN_IF_ERROR(file.Write("source\ttarget\tweight\n"));
  }
  return EdgeWriter(path, std::move(file), separator);
}

absl::Status EdgeWriter::Write(absl::string_view source, absl::string_view target, double weight) {
  line_.clear();
  for (absl::string_view name : {source, target}) {
    const std::string shown = is_shown_ ? Printable(name) : "";
    if (is_shown_) name = shown;
    if (separator_ != ' ') {
      AppendCell(line_, name, separator_);
    } else if (IsOneWord(name)) {
      absl::StrAppend(&line_, name);
    } else {
      return InvalidOptionError(absl::StrCat(PrintablePath(path_), ": the name ", Quoted(name),
                                             " has a space, which a plain edge list cannot hold; "
                                             "write .csv or .tsv instead"));
    }
    line_ += separator_;
  }
  AppendNumber(line_, weight);
  line_ += '\n';
  return file_.Write(line_);
}

}  // namespace schurvec
