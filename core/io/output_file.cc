#include "core/io/output_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <filesystem>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/io/parquet.h"
#include "core/io/paths.h"

namespace schurvec {
namespace {

constexpr size_t kOutputBufferBytes = size_t{1} << 18;

// The file that writing to `path` would change, which need not exist yet.
std::filesystem::path FollowLinks(std::filesystem::path path) {
  std::error_code error;
  for (int hops = 0; hops < 40 && std::filesystem::is_symlink(path, error); ++hops) {
    path = path.parent_path() / std::filesystem::read_symlink(path, error);
  }
  return path;
}

std::string HiddenNameIn(const std::filesystem::path& directory) {
  static std::atomic<uint64_t> next = std::chrono::system_clock::now().time_since_epoch().count();
  return directory / absl::StrCat(".schurvec-", getpid(), "-", absl::Hex(next++), ".tmp");
}

std::string ProcPathOf(int descriptor) { return absl::StrCat("/proc/self/fd/", descriptor); }

}  // namespace

bool IsTerminal(const std::string& path) {
  return path == "/dev/tty" ||
         ((path == "-" || path == "/dev/stdout") && isatty(STDOUT_FILENO) == 1);
}

struct OutputFile::State {
  State() = default;
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() {
    if (descriptor >= 0) close(descriptor);
    if (!hidden.empty()) unlink(hidden.c_str());
  }

  std::filesystem::path Directory() const {
    return target.has_parent_path() ? target.parent_path() : ".";
  }

  void OpenBesideTarget() {
    descriptor = open(Directory().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    // Only through /proc can a file without a name be given one.
    if (descriptor >= 0 && access(ProcPathOf(descriptor).c_str(), F_OK) == 0) return;
    if (descriptor >= 0) close(descriptor);
    const std::string path = HiddenNameIn(Directory());
    descriptor = open(path.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    if (descriptor >= 0) hidden = path;
  }

  absl::Status WriteNow(absl::string_view bytes) const {
    if (converter != nullptr) return converter->Write(bytes);
    while (!bytes.empty()) {
      const ssize_t count = write(descriptor, bytes.data(), bytes.size());
      if (count >= 0) {
        bytes.remove_prefix(count);
      } else if (errno == EAGAIN) {  // Whoever made the pipe left it non-blocking.
        pollfd waiting = {.fd = descriptor, .events = POLLOUT};
        poll(&waiting, 1, -1);
      } else if (errno != EINTR) {
        return Failure();
      }
    }
    return absl::OkStatus();
  }

  std::string Complaint() const { return absl::StrCat(name, ": cannot write: ", ErrnoText()); }
  absl::Status Failure() const { return absl::DataLossError(Complaint()); }

  std::string name;              // For messages.
  std::filesystem::path target;  // Empty if written to directly.
  std::string hidden;            // The file's name until Commit(), if it has one.
  int descriptor = -1;
  std::string buffer;
  std::unique_ptr<ParquetConverter> converter;  // If set, it writes to `descriptor`.
};

OutputFile::OutputFile(std::unique_ptr<State> state) : state_(std::move(state)) {}
OutputFile::OutputFile(OutputFile&&) noexcept = default;
OutputFile& OutputFile::operator=(OutputFile&&) noexcept = default;
OutputFile::~OutputFile() = default;

absl::StatusOr<OutputFile> OutputFile::Open(const std::string& path) {
  if (path.empty()) return InvalidFileError("the path of the output file is empty");
  auto state = std::make_unique<State>();
  state->name = path == "-" ? "standard output" : PrintablePath(path);
  struct stat old = {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (path == "-" || path == "/dev/stdout") {
    state->descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (exists && (!S_ISREG(old.st_mode) || absl::StartsWith(path, "/dev/fd/"))) {
    state->descriptor = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else if (exists ? access(path.c_str(), W_OK) == 0 : errno == ENOENT) {
    state->target = FollowLinks(path);
    state->OpenBesideTarget();
    if (exists && state->descriptor >= 0) fchmod(state->descriptor, old.st_mode & 0777);
  }
  if (state->descriptor < 0) return InvalidFileError(state->Complaint());
  if (ExtensionOf(path) == "parquet") {
    SCHURVEC_ASSIGN_OR_RETURN(state->converter, ConvertToParquet(state->name, state->descriptor));
  }
  return OutputFile(std::move(state));
}

absl::Status OutputFile::Write(absl::string_view bytes) {
  if (state_->buffer.size() + bytes.size() > kOutputBufferBytes) SCHURVEC_RETURN_IF_ERROR(Flush());
  if (bytes.size() > kOutputBufferBytes) return state_->WriteNow(bytes);
  state_->buffer.append(bytes.data(), bytes.size());
  return absl::OkStatus();
}

absl::Status OutputFile::Flush() {
  absl::Status status = state_->WriteNow(state_->buffer);
  state_->buffer.clear();
  return status;
}

absl::Status OutputFile::Commit() {
  SCHURVEC_RETURN_IF_ERROR(Flush());
  State& state = *state_;
  if (state.converter != nullptr) SCHURVEC_RETURN_IF_ERROR(state.converter->Finish());
  if (!state.target.empty() && state.hidden.empty()) {  // A link cannot replace a file.
    const std::string hidden = HiddenNameIn(state.Directory());
    if (linkat(AT_FDCWD, ProcPathOf(state.descriptor).c_str(), AT_FDCWD, hidden.c_str(),
               AT_SYMLINK_FOLLOW) != 0) {
      return state.Failure();
    }
    state.hidden = hidden;
  }
  if (close(std::exchange(state.descriptor, -1)) != 0) return state.Failure();
  if (!state.target.empty() && std::rename(state.hidden.c_str(), state.target.c_str()) != 0) {
    return state.Failure();
  }
  state.hidden.clear();
  return absl::OkStatus();
}

}  // namespace schurvec
