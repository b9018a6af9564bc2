#include "client/cli/files/row_output.h"

#include <filesystem>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/files/paths.h"
#include "client/client.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/methods/empty_rows.h"
#include "core/io/paths.h"
#include "core/io/write_vectors.h"

namespace schurvec::cli {

void OutputFlags::Declare(const Flags& flags, bool is_required) {
  (flags.*(is_required ? &Flags::RequiredText : &Flags::Text))(
      "-o,--output FILE", path,
      ".npy, .npz, .csv, .tsv, .parquet, .jsonl, .pgvector.csv, .txt or -");
  flags.Switch("--normalize", normalize, "Scale each vector to length 1");
}

absl::StatusOr<RowOutput> RowOutput::Open(const OutputFlags& flags,
                                          const std::vector<std::string>& inputs,
                                          const VertexFile* list, Console& console) {
  std::error_code unused;
  const std::string beside = NamesPathFor(flags.path);
  const bool has_names = ExtensionOf(flags.path) == "npy" &&
                         (list == nullptr || list->skips_unknown() ||
                          (std::filesystem::exists(beside, unused) &&
                           !std::filesystem::equivalent(beside, list->path(), unused)));
  if (has_names) SCHURVEC_RETURN_IF_ERROR(CheckPaths(inputs, beside, console));
  SCHURVEC_ASSIGN_OR_RETURN(VectorWriter writer,
                            VectorWriter::Open(flags.path, {.names_beside_npy = has_names,
                                                            .normalize = flags.normalize}));
  if (list != nullptr) SCHURVEC_RETURN_IF_ERROR(list->CheckWritable(writer));
  return RowOutput(std::move(writer), console);
}

absl::Status RowOutput::Begin(int64_t rows, int32_t dimension, const std::string& frame_id) {
  writer_.SetFrame(frame_id);
  expected_ = rows;
  return writer_.Begin(rows, dimension);
}

absl::Status RowOutput::Write(const v1::Rows& rows) {
  console_.ShowProgress("stream", static_cast<double>(written_) / static_cast<double>(expected_));
  written_ += rows.names_size();
  const std::vector<absl::string_view> names(rows.names().begin(), rows.names().end());
  const std::vector<float> values = client::ValuesOf(rows);
  zero_rows_ += static_cast<int64_t>(CountZeroRows(values, rows.dimension()));
  return writer_.Write(names, values);
}

std::string WroteVectors(uint64_t rows, uint64_t dimension, const std::string& path) {
  return absl::StrCat("Wrote ", CountOf(rows, "vector"), " of dimension ", dimension, " to ",
                      path == "-" ? "standard output" : Printable(path));
}

}  // namespace schurvec::cli
