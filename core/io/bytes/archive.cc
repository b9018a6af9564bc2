#include "core/io/bytes/archive.h"

#include <clocale>
#include <optional>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/libarchive.h"
#include "core/io/limits.h"

namespace schurvec {
namespace {

// libarchive drops a member's name unless the thread's locale can spell it.
class Utf8Locale {
 public:
  Utf8Locale() {
    static const locale_t kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    previous_ = uselocale(kUtf8);
  }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(previous_); }

 private:
  locale_t previous_;
};

// Steps through the files that libarchive finds, and reads the current one.
class ArchiveSource : public ByteSource {
 public:
  ArchiveSource(const LibArchive& library, const Origin& origin)
      : library_(library),
        origin_(origin),
        handle_(library.archive_read_new(), library.archive_read_free) {}

  absl::Status OpenArchive(std::shared_ptr<const std::string> bytes) {
    bytes_ = std::move(bytes);
    library_.archive_read_support_format_tar(handle_.get());
    library_.archive_read_support_format_zip_seekable(handle_.get());
    if (library_.archive_read_open_memory(handle_.get(), bytes_->data(), bytes_->size()) < 0) {
      return origin_.Error(absl::StrCat("byte ", FormatCount(bytes_->size()),
                                        ": the archive is truncated or corrupt: it ends without "
                                        "a list of its members"));
    }
    return absl::OkStatus();
  }

  absl::Status OpenStream(Input compressed) {
    compressed_ = std::move(compressed);
    library_.archive_read_support_filter_bzip2(handle_.get());
    library_.archive_read_support_filter_xz(handle_.get());
    library_.archive_read_support_filter_zstd(handle_.get());
    library_.archive_read_support_format_empty(handle_.get());
    library_.archive_read_support_format_raw(handle_.get());
    if (library_.archive_read_open(handle_.get(), this, nullptr, Feed, nullptr) < 0) return Fault();
    return NextFile().status();
  }

  // Moves to the next regular file and returns its path, or nothing at the end.
  absl::StatusOr<std::optional<std::string>> NextFile() {
    const Utf8Locale locale;
    archive_entry* entry = nullptr;
    do {
      const int result = library_.archive_read_next_header(handle_.get(), &entry);
      ended_ = result == ARCHIVE_EOF;
      if (ended_) return std::nullopt;
      if (result != ARCHIVE_OK && result != ARCHIVE_WARN) return Fault();
    } while (library_.archive_entry_filetype(entry) != AE_IFREG);
    if (bytes_ != nullptr) bytes_left_ = library_.archive_entry_size(entry);
    const char* path = library_.archive_entry_pathname(entry);
    return path == nullptr ? "" : path;
  }

  absl::StatusOr<size_t> ReadSome(std::span<char> buffer) override {
    if (ended_) return 0;
    const la_ssize_t count =
        library_.archive_read_data(handle_.get(), buffer.data(), buffer.size());
    if (count < 0 || std::cmp_greater(count, bytes_left_)) return Fault();
    bytes_left_ -= count;
    return count;
  }

  // Of the current member of an archive, if its header is to be believed.
  uint64_t bytes_left() const { return bytes_left_; }

 private:
  static la_ssize_t Feed(archive* /*handle*/, void* self, const void** bytes) {
    auto& source = *static_cast<ArchiveSource*>(self);
    const absl::StatusOr<absl::string_view> window = source.compressed_->Peek(size_t{1} << 14);
    source.feed_status_ = window.status();
    if (!window.ok()) return ARCHIVE_FATAL;
    source.compressed_->Skip(window->size());
    source.bytes_fed_ += window->size();
    *bytes = window->data();
    return static_cast<la_ssize_t>(window->size());
  }

  absl::Status Fault() const {
    if (!feed_status_.ok()) return feed_status_;
    const char* cause = library_.archive_error_string(handle_.get());
    const uint64_t place =
        compressed_ ? bytes_fed_ : library_.archive_filter_bytes(handle_.get(), -1);
    return origin_.Error(absl::StrCat("by byte ", FormatCount(place),
                                      ": the packed data is truncated or corrupt",
                                      cause == nullptr ? "" : " (" + Printable(cause) + ")"));
  }

  const LibArchive& library_;
  const Origin& origin_;
  std::shared_ptr<const std::string> bytes_;
  std::optional<Input> compressed_;
  absl::Status feed_status_;
  uint64_t bytes_fed_ = 0;
  uint64_t bytes_left_ = UINT64_MAX;
  bool ended_ = false;
  ArchiveHandle handle_;
};

absl::StatusOr<std::unique_ptr<ArchiveSource>> NewArchiveSource(const Origin& origin) {
  SCHURVEC_ASSIGN_OR_RETURN(const LibArchive* library, SharedLibrary::Load<LibArchive>());
  return std::make_unique<ArchiveSource>(*library, origin);
}

}  // namespace

absl::StatusOr<Input> Decompress(Input compressed, std::string file_name) {
  std::shared_ptr<Origin> origin = compressed.shared_origin();
  SCHURVEC_ASSIGN_OR_RETURN(auto source, NewArchiveSource(*origin));
  SCHURVEC_RETURN_IF_ERROR(source->OpenStream(std::move(compressed)));
  return Input(std::move(origin), std::move(file_name), std::move(source));
}

absl::StatusOr<Archive> Archive::Open(Input input) {
  Archive archive;
  archive.origin_ = input.shared_origin();
  SCHURVEC_ASSIGN_OR_RETURN(std::string bytes, input.ReadAll());
  archive.bytes_ = std::make_shared<const std::string>(std::move(bytes));
  SCHURVEC_ASSIGN_OR_RETURN(const auto source, NewArchiveSource(input.origin()));
  SCHURVEC_RETURN_IF_ERROR(source->OpenArchive(archive.bytes_));
  while (archive.members_.size() <= kMaxArchiveMembers) {
    SCHURVEC_ASSIGN_OR_RETURN(std::optional<std::string> path, source->NextFile());
    if (!path) return archive;
    archive.members_.push_back(*std::move(path));
  }
  return input.origin().Error(
      absl::StrCat("the archive has more than the limit of ", CountOf(kMaxArchiveMembers, "file")));
}

absl::StatusOr<Input> Archive::OpenMember(size_t member) const {
  SCHURVEC_ASSIGN_OR_RETURN(auto source, NewArchiveSource(*origin_));
  SCHURVEC_RETURN_IF_ERROR(source->OpenArchive(bytes_));
  for (size_t i = 0; i <= member; ++i) SCHURVEC_RETURN_IF_ERROR(source->NextFile().status());
  SCHURVEC_RETURN_IF_ERROR(origin_->CheckUnpackedSize(source->bytes_left()));
  return Input(origin_, members_[member], std::move(source));
}

}  // namespace schurvec
