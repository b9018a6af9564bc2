#include "core/io/bytes/parts.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/text_reader.h"
#include "core/io/bytes/words.h"
#include "core/io/limits.h"
#include "core/io/parquet.h"
#include "core/io/paths.h"

namespace schurvec {
namespace {

// Sorted. Adds their sizes to that of `origin`.
absl::StatusOr<std::vector<std::string>> ListParts(const std::string& folder, Origin& origin) {
  std::vector<std::string> paths;
  std::error_code error;
  size_t entries = 0;
  for (std::filesystem::recursive_directory_iterator entry(folder, error), end;
       !error && entry != end; entry.increment(error)) {
    if (++entries > kMaxParts) {
      return origin.Error(
          absl::StrCat("the folder has more than the limit of ", CountOf(kMaxParts, "file")));
    }
    const std::string name = entry->path().filename();
    if (name == "_temporary")
      return origin.Error("holds _temporary, so the job that writes it has not finished");
    if (!absl::StrContains(name, '=') || name[0] == '.' || name[0] == '_')
      entry.disable_recursion_pending();
    const bool from_dask = absl::ascii_isdigit(name[0]) && absl::StrContains(name, ".part");
    if (!(from_dask || absl::StartsWithIgnoreCase(name, "part")) || ExtensionOf(name) == "crc")
      continue;
    if (entry->is_regular_file(error)) {
      paths.push_back(entry->path());
      origin.size += entry->file_size(error);
    }
    if (error) break;
  }
  if (error) return origin.Error(absl::StrCat("cannot list the folder: ", error.message()));
  if (paths.empty()) return origin.Error("is a directory, and has no files such as part-00000");
  std::ranges::sort(paths);
  return paths;
}

absl::string_view FirstLineOf(const TextReader& text) {
  return text.head().substr(0, text.head().find('\n'));
}

// Which part each line of the whole comes from. Errors ask from any thread while parts are added.
class PartIndex {
 public:
  // Line `start` of the whole is line `line` of the part.
  void Add(uint64_t start, const std::string& name, uint64_t line) {
    const std::scoped_lock lock(mutex_);
    parts_[start] = {name, line};
  }

  std::string Locate(uint64_t line) const {
    const std::scoped_lock lock(mutex_);
    const auto& [start, part] = *std::prev(parts_.upper_bound(line));
    return absl::StrCat(part.first, ":", line - start + part.second);
  }

 private:
  mutable std::mutex mutex_;
  std::map<uint64_t, std::pair<std::string, uint64_t>> parts_;
};

class PartsSource : public ByteSource {
 public:
  PartsSource(std::vector<std::string> paths, std::string encoding, Origin& origin)
      : paths_(std::move(paths)), encoding_(std::move(encoding)), origin_(origin) {
    index_->Add(0, origin.name, 0);
    origin.locate = [index = index_](uint64_t line) { return index->Locate(line); };
  }

  // Looks at the first few parts that are not empty. Returns what the whole would be called.
  absl::StatusOr<std::string> FindSharedHeader() {
    std::string file_name;
    std::vector<std::string> lines;
    for (size_t i = 0; i < paths_.size() && lines.size() < 3; ++i) {
      SCHURVEC_ASSIGN_OR_RETURN(Input input, Input::Open(paths_[i]));
      SCHURVEC_ASSIGN_OR_RETURN(const TextReader text,
                                OpenText(std::move(input), {.encoding = encoding_}));
      file_name = text.file_name();
      if (!FirstLineOf(text).empty()) lines.emplace_back(FirstLineOf(text));
    }
    if (lines.size() >= 2 && std::ranges::count(lines, lines[0]) == std::ssize(lines) &&
        !absl::StrContains("#%{<", lines[0][0]) &&
        std::ranges::any_of(lines[0], absl::ascii_isalpha)) {
      header_ = lines[0];
    }
    return file_name;
  }

  bool has_header() const { return !header_.empty(); }

  absl::StatusOr<size_t> ReadSome(std::span<char> buffer) override {
    while (rest_.empty()) {
      if (!part_ && next_ == paths_.size()) {
        if (origin_.bytes_read == origin_.size) return 0;
        return origin_.Error("a part changed while the folder was being read; try again");
      }
      if (!part_) SCHURVEC_RETURN_IF_ERROR(OpenNextPart());
      SCHURVEC_RETURN_IF_ERROR(ReadBlock());
    }
    const size_t count = rest_.copy(buffer.data(), buffer.size());
    rest_.remove_prefix(count);
    return count;
  }

 private:
  absl::Status OpenNextPart() {
    SCHURVEC_ASSIGN_OR_RETURN(Input input, Input::Open(paths_[next_++]));
    input.origin().on_progress = [this, before = origin_.bytes_read](uint64_t bytes,
                                                                     uint64_t /*total*/) {
      origin_.bytes_read = before + bytes;
      if (origin_.on_progress) origin_.on_progress(origin_.bytes_read, origin_.size);
    };
    SCHURVEC_ASSIGN_OR_RETURN(
        part_, OpenText(std::move(input), {encoding_, origin_.on_note, origin_.on_warning}));
    if (has_header() && !part_->head().empty() && FirstLineOf(*part_) != header_) {
      return part_->origin().Error(1, absl::StrCat("the other parts start with ", Quoted(header_),
                                                   ", but this one does not"));
    }
    return absl::OkStatus();
  }

  absl::Status ReadBlock() {
    SCHURVEC_RETURN_IF_ERROR(part_->Read(block_));
    rest_ = block_.text();
    if (rest_.empty()) {
      part_.reset();
    } else if (block_.first_line == 1) {
      const bool repeats_header = has_header() && lines_ > 0;
      if (repeats_header) TakeLine(rest_);
      index_->Add(lines_ + 1, part_->origin().name, repeats_header ? 2 : 1);
    }
    lines_ += std::ranges::count(rest_, '\n');
    return absl::OkStatus();
  }

  const std::vector<std::string> paths_;
  const std::string encoding_;
  Origin& origin_;
  const std::shared_ptr<PartIndex> index_ = std::make_shared<PartIndex>();
  std::string header_;
  size_t next_ = 0;  // In `paths_`.
  std::optional<TextReader> part_;
  TextBlock block_;
  absl::string_view rest_ = "\uFEFF";  // Of the block. The mark stops a second conversion.
  uint64_t lines_ = 0;                 // Of the whole, up to the end of the block.
};

}  // namespace

absl::StatusOr<Input> OpenFileOrParts(const std::string& path, const std::string& encoding) {
  std::error_code unused;
  if (path == "-" || !std::filesystem::is_directory(path, unused) || IsParquet(path))
    return Input::Open(path);
  auto origin = std::make_shared<Origin>(Origin{.name = PrintablePath(path)});
  SCHURVEC_ASSIGN_OR_RETURN(std::vector<std::string> parts, ListParts(path, *origin));
  auto source = std::make_unique<PartsSource>(std::move(parts), encoding, *origin);
  SCHURVEC_ASSIGN_OR_RETURN(std::string file_name, source->FindSharedHeader());
  origin->has_header = source->has_header();
  return Input(std::move(origin), std::move(file_name), std::move(source));
}

}  // namespace schurvec
