#include "core/io/write_vectors.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/length.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/output_file.h"
#include "core/io/paths.h"
#include "core/io/vectors/vector_encoder.h"

namespace schurvec {
namespace {

absl::StatusOr<std::unique_ptr<VectorEncoder>> OpenEncoder(const std::string& path,
                                                           const VectorWriterOptions& options) {
  const std::string extension = ExtensionOf(path);
  const bool stream = path == "-" || (extension.empty() && absl::StartsWith(path, "/dev/"));
  if (!stream && !IsAmong(extension, "npy npz csv parquet tsv jsonl ndjson txt emb vec")) {
    return InvalidOptionError(
        absl::StrCat(PrintablePath(path),
                     ": the extension names no format for vectors; use .npy, "
                     ".npz, .csv, .tsv, .parquet, .jsonl or .pgvector.csv, or for "
                     "word2vec text .txt, .emb or - (standard output)"));
  }
  SCHURVEC_ASSIGN_OR_RETURN(OutputFile file, OutputFile::Open(path));
  if (extension == "npz") return NewNpzEncoder(std::move(file), options.more_arrays);
  if (extension == "parquet") return NewParquetEncoder(std::move(file));
  if (IsAmong(extension, "jsonl ndjson")) return NewListEncoder(std::move(file), /*is_csv=*/false);
  if (absl::EndsWithIgnoreCase(path, ".pgvector.csv"))
    return NewListEncoder(std::move(file), /*is_csv=*/true);
  if (extension == "csv") return NewTextEncoder(std::move(file), ',');
  if (extension == "tsv") return NewTextEncoder(std::move(file), '\t');
  if (extension != "npy") return NewTextEncoder(std::move(file), ' ');
  std::optional<OutputFile> names;
  if (options.names_beside_npy) {
    SCHURVEC_ASSIGN_OR_RETURN(names, OutputFile::Open(NamesPathFor(path)));
  }
  return NewNpyEncoder(std::move(file), std::move(names));
}

}  // namespace

VectorWriter::VectorWriter(std::string path, std::unique_ptr<VectorEncoder> encoder)
    : path_(std::move(path)), encoder_(std::move(encoder)) {}
VectorWriter::VectorWriter(VectorWriter&&) noexcept = default;
VectorWriter& VectorWriter::operator=(VectorWriter&&) noexcept = default;
VectorWriter::~VectorWriter() = default;

absl::StatusOr<VectorWriter> VectorWriter::Open(const std::string& path,
                                                const VectorWriterOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(auto encoder, OpenEncoder(path, options));
  VectorWriter writer(path == "-" ? "standard output" : PrintablePath(path), std::move(encoder));
  writer.normalize_ = options.normalize;
  writer.is_shown_ = IsTerminal(path);
  return writer;
}

void VectorWriter::SetFrame(const std::string& frame_id) {
  // It may be from someone else's file or server.
  if (std::ranges::all_of(frame_id, absl::ascii_isalnum)) encoder_->frame_id = frame_id;
}

absl::Status VectorWriter::CheckName(absl::string_view name) const {
  const absl::string_view objection = encoder_->ObjectionTo(name);
  if (objection.empty()) return absl::OkStatus();
  return InvalidOptionError(absl::StrCat(path_, ": the name ", Quoted(name), " ", objection));
}

absl::Status VectorWriter::Begin(size_t rows, size_t dimension) {
  if (dimension == 0 || dimension_ != 0) {
    return absl::InternalError("vectors need one Begin(), with a dimension above 0");
  }
  dimension_ = dimension;
  rows_left_ = rows;
  return encoder_->Begin(rows, dimension);
}

absl::Status VectorWriter::Write(std::span<const absl::string_view> names,
                                 std::span<const float> values) {
  if (names.size() > rows_left_ || values.size() != names.size() * dimension_) {
    return absl::InternalError(absl::StrCat(path_, ": the rows do not fit the promised shape"));
  }
  std::vector<float> scaled;
  if (normalize_) {
    scaled.assign(values.begin(), values.end());
    for (size_t i = 0; i < names.size(); ++i)
      SetLength(std::span(scaled).subspan(i * dimension_, dimension_), 1);
    values = scaled;
  }
  for (size_t i = 0; i < names.size(); ++i, --rows_left_) {
    SCHURVEC_RETURN_IF_ERROR(CheckName(names[i]));
    SCHURVEC_RETURN_IF_ERROR(encoder_->WriteRow(is_shown_ ? Printable(names[i]) : names[i],
                                                values.subspan(i * dimension_, dimension_)));
  }
  return absl::OkStatus();
}

absl::Status VectorWriter::Commit() {
  if (dimension_ == 0 || rows_left_ > 0) {
    return absl::InternalError(absl::StrCat(path_, ": some of the promised rows never came"));
  }
  return encoder_->Commit();
}

std::string NamesPathFor(absl::string_view npy_path) {
  return absl::StrCat(WithoutExtension(npy_path), ".names.txt");
}

}  // namespace schurvec
