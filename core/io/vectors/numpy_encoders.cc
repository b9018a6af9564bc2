#include <algorithm>
#include <bit>
#include <map>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/name_list.h"
#include "core/io/bytes/encoding.h"
#include "core/io/bytes/libarchive.h"
#include "core/io/bytes/npy.h"
#include "core/io/vectors/vector_encoder.h"

namespace schurvec {
namespace {

static_assert(std::endian::native == std::endian::little, "the headers below say so");

template <typename Values>
absl::string_view RawBytes(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0])};
}

class NpyEncoder : public VectorEncoder {
 public:
  NpyEncoder(OutputFile file, std::optional<OutputFile> names)
      : file_(std::move(file)), names_(std::move(names)) {}

  absl::string_view ObjectionTo(absl::string_view name) const override {
    if (!names_ || name.find_first_of({"\r\n\0", 3}) == absl::string_view::npos) return "";
    return "has a line break or a NUL, which a file of names cannot hold; write .npz instead";
  }

  absl::Status Begin(size_t rows, size_t dimension) override {
    return file_.Write(NpyHeader("<f4", {rows, dimension}));
  }

  absl::Status WriteRow(absl::string_view name, std::span<const float> values) override {
    if (names_) SCHURVEC_RETURN_IF_ERROR(names_->Write(absl::StrCat(name, "\n")));
    return file_.Write(RawBytes(values));
  }

  absl::Status Commit() override {
    SCHURVEC_RETURN_IF_ERROR(file_.Flush());
    if (names_) SCHURVEC_RETURN_IF_ERROR(names_->Commit());
    return file_.Commit();
  }

 private:
  OutputFile file_;
  std::optional<OutputFile> names_;
};

// A zip archive without compression. The vectors stream through; the names wait until the end,
// when the longest is known.
class NpzEncoder : public VectorEncoder {
 public:
  NpzEncoder(OutputFile file, std::map<std::string, std::string> more_arrays,
             const LibArchive& library)
      : file_(std::move(file)),
        more_arrays_(std::move(more_arrays)),
        library_(library),
        zip_(library.archive_write_new(), library.archive_write_free) {}

  // Freeing the archive would finish it, which could make half a stream look whole.
  ~NpzEncoder() override { file_status_ = absl::CancelledError(); }

  absl::string_view ObjectionTo(absl::string_view name) const override {
    if (IsValidUtf8(name) && !absl::EndsWith(name, {"\0", 1})) return "";
    return "is not text that NumPy can hold; write .npy instead";
  }

  absl::Status Begin(size_t rows, size_t dimension) override {
    library_.archive_write_set_format_zip(zip_.get());
    library_.archive_write_zip_set_compression_store(zip_.get());
    library_.archive_write_set_bytes_per_block(zip_.get(), 0);
    SCHURVEC_RETURN_IF_ERROR(
        Check(library_.archive_write_open(zip_.get(), this, nullptr, Drain, nullptr)));
    return BeginArray("vectors.npy", NpyHeader("<f4", {rows, dimension}),
                      rows * dimension * sizeof(float));
  }

  absl::Status WriteRow(absl::string_view name, std::span<const float> values) override {
    names_.Add(name);
    width_ = std::max(width_, CodePointsOf(name).size());
    return Write(RawBytes(values));
  }

  absl::Status Commit() override {
    // NumPy pads every name to the longest, which one very long name would make absurd.
    const size_t padded = names_.size() * width_ * sizeof(char32_t);
    const bool pads = padded <= std::max(size_t{64} << 20, 64 * names_.bytes());
    SCHURVEC_RETURN_IF_ERROR(pads ? WritePaddedNames(padded) : WritePackedNames());
    if (!frame_id.empty()) {
      const std::u32string codes = CodePointsOf(frame_id);
      more_arrays_["frame_id"] =
          absl::StrCat(NpyHeader(absl::StrCat("<U", codes.size()), {}), RawBytes(codes));
    }
    for (const auto& [name, bytes] : more_arrays_) {
      SCHURVEC_RETURN_IF_ERROR(BeginArray((name + ".npy").c_str(), bytes, 0));
    }
    SCHURVEC_RETURN_IF_ERROR(Check(library_.archive_write_close(zip_.get())));
    return file_.Commit();
  }

 private:
  static la_ssize_t Drain(archive* /*zip*/, void* self, const void* bytes, size_t count) {
    auto& encoder = *static_cast<NpzEncoder*>(self);
    if (encoder.file_status_.ok()) {
      encoder.file_status_ = encoder.file_.Write({static_cast<const char*>(bytes), count});
    }
    // Check() reports any failure. libarchive would leak its buffers if it were told.
    return static_cast<la_ssize_t>(count);
  }

  absl::Status WritePaddedNames(size_t bytes) {
    SCHURVEC_RETURN_IF_ERROR(
        BeginArray("names.npy", NpyHeader(absl::StrCat("<U", width_), {names_.size()}), bytes));
    for (size_t i = 0; i < names_.size(); ++i) {
      std::u32string codes = CodePointsOf(names_[i]);
      codes.resize(width_);
      SCHURVEC_RETURN_IF_ERROR(Write(RawBytes(codes)));
    }
    return absl::OkStatus();
  }

  absl::Status WritePackedNames() {
    more_arrays_["name_ends"] =
        absl::StrCat(NpyHeader("<u8", {names_.size()}), RawBytes(names_.ends()));
    const absl::string_view text = RawBytes(names_.text());
    SCHURVEC_RETURN_IF_ERROR(
        BeginArray("name_text.npy", NpyHeader("|u1", {text.size()}), text.size()));
    return Write(text);
  }

  absl::Status Check(la_ssize_t result) const {
    if (result >= 0 || !file_status_.ok()) return file_status_;
    return absl::InternalError(
        absl::StrCat("cannot make the archive: ",
                     absl::NullSafeStringView(library_.archive_error_string(zip_.get()))));
  }

  absl::Status BeginArray(const char* name, const std::string& header, size_t data_bytes) {
    const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(
        library_.archive_entry_new(), library_.archive_entry_free);
    library_.archive_entry_set_pathname(entry.get(), name);
    library_.archive_entry_set_mode(entry.get(), AE_IFREG | 0644);
    library_.archive_entry_set_size(entry.get(),
                                    static_cast<la_int64_t>(header.size() + data_bytes));
    SCHURVEC_RETURN_IF_ERROR(Check(library_.archive_write_header(zip_.get(), entry.get())));
    return Write(header);
  }

  absl::Status Write(absl::string_view bytes) {
    return Check(library_.archive_write_data(zip_.get(), bytes.data(), bytes.size()));
  }

  OutputFile file_;
  std::map<std::string, std::string> more_arrays_;
  absl::Status file_status_;
  NameList names_;
  size_t width_ = 1;
  const LibArchive& library_;
  ArchiveHandle zip_;
};

}  // namespace

std::unique_ptr<VectorEncoder> NewNpyEncoder(OutputFile file, std::optional<OutputFile> names) {
  return std::make_unique<NpyEncoder>(std::move(file), std::move(names));
}

absl::StatusOr<std::unique_ptr<VectorEncoder>> NewNpzEncoder(
    OutputFile file, std::map<std::string, std::string> more_arrays) {
  SCHURVEC_ASSIGN_OR_RETURN(const LibArchive* library, SharedLibrary::Load<LibArchive>());
  return std::make_unique<NpzEncoder>(std::move(file), std::move(more_arrays), *library);
}

}  // namespace schurvec
