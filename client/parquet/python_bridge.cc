// The core's way to Parquet. Debian has no Arrow, so this runs the Python package with the
// `python3` on the PATH. Without that, the error says what to install.

#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <memory>
#include <span>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/io/parquet.h"
#include "core/io/paths.h"

namespace schurvec {
namespace {

// The empty entry of sys.path would run any numpy.py that lies beside the user's data.
constexpr char kScript[] =
    "import sys; sys.path[:] = filter(None, sys.path); "
    "from schurvec._converter import main; main(*sys.argv[1:])";

constexpr int kBadFileExitStatus = 2;

// Of a Python program's standard error, that says what went wrong.
std::string LastLineOf(int descriptor) {
  constexpr off_t kMostBytes = 1024;
  std::string text(kMostBytes, '\0');
  const off_t start = std::max<off_t>(lseek(descriptor, 0, SEEK_END) - kMostBytes, 0);
  text.resize(std::max<ssize_t>(pread(descriptor, text.data(), text.size(), start), 0));
  absl::StripTrailingAsciiWhitespace(&text);
  return text.empty() ? "python3 ended early" : text.substr(text.rfind('\n') + 1);
}

absl::Status NotInstalledError(absl::string_view name, absl::string_view cause) {
  return InvalidFileError(
      absl::StrCat(name, ": Parquet needs the Python package in the python3 on the PATH (", cause,
                   "); in schurvec's checkout, run `python3 -m pip install '.[parquet]'`"));
}

// The destructor ends an unfinished process.
class PythonBridge final : public ParquetConverter {
 public:
  explicit PythonBridge(std::string name, const Origin* origin = nullptr)
      : name_(std::move(name)), origin_(origin) {}
  ~PythonBridge() override;

  // Runs the package's `job` and waits until that has all it needs. Its standard input is the
  // other end of `socket_`, and so is its output, unless `output` is a descriptor.
  absl::Status Start(const char* job, const std::string& path, int output);

  absl::StatusOr<size_t> ReadSome(std::span<char> buffer) override;
  absl::Status Write(absl::string_view bytes) override;
  absl::Status Finish() override;

 private:
  std::string name_;
  const Origin* origin_;  // Of a file that is read.
  pid_t process_ = -1;
  int socket_ = -1;
  int complaints_ = -1;  // A file with its standard error.
};

PythonBridge::~PythonBridge() {
  if (process_ >= 0) kill(process_, SIGKILL);
  Finish().IgnoreError();
  if (socket_ >= 0) close(socket_);
  if (complaints_ >= 0) close(complaints_);
}

absl::Status PythonBridge::Start(const char* job, const std::string& path, int output) {
  // Unlike a pipe, a socket can be written to without the risk of SIGPIPE.
  std::array<int, 2> ends = {};
  complaints_ = memfd_create("stderr", MFD_CLOEXEC);
  if (complaints_ < 0 || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    return absl::InternalError(absl::StrCat(name_, ": cannot start python3: ", ErrnoText()));
  }
  socket_ = ends[0];

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output >= 0 ? output : ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, complaints_, STDERR_FILENO);
  const std::array<const char*, 6> words = {"python3", "-c", kScript, job, path.c_str(), nullptr};
  pid_t process = -1;
  const int error = posix_spawnp(&process, words[0], &actions, nullptr,
                                 const_cast<char**>(words.data()), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) {
    return NotInstalledError(name_, "python3: " + std::generic_category().message(error));
  }
  process_ = process;

  std::array<char, 1> ready = {};
  if (ReadSome(ready).value_or(0) == 1) return absl::OkStatus();
  return NotInstalledError(name_, LastLineOf(complaints_));
}

absl::StatusOr<size_t> PythonBridge::ReadSome(std::span<char> buffer) {
  const ssize_t count = TEMP_FAILURE_RETRY(read(socket_, buffer.data(), buffer.size()));
  if (count > 0) return count;
  SCHURVEC_RETURN_IF_ERROR(Finish());
  const std::string last_line = LastLineOf(complaints_);
  absl::string_view warning = last_line;
  if (origin_ != nullptr && absl::ConsumePrefix(&warning, "warning: ")) origin_->Warn(warning);
  return 0;
}

absl::Status PythonBridge::Write(absl::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count =
        TEMP_FAILURE_RETRY(send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL));
    if (count < 0) {
      const std::string cause = ErrnoText();
      SCHURVEC_RETURN_IF_ERROR(Finish());
      return absl::DataLossError(absl::StrCat(name_, ": cannot write: ", cause));
    }
    bytes.remove_prefix(count);
  }
  return absl::OkStatus();
}

absl::Status PythonBridge::Finish() {
  if (process_ < 0) return absl::OkStatus();
  shutdown(socket_, SHUT_RDWR);
  int outcome = -1;
  TEMP_FAILURE_RETRY(waitpid(process_, &outcome, 0));
  process_ = -1;
  if (outcome == 0) return absl::OkStatus();
  const std::string message = absl::StrCat(name_, ": ", LastLineOf(complaints_));
  const bool bad_file = WIFEXITED(outcome) && WEXITSTATUS(outcome) == kBadFileExitStatus;
  return bad_file ? InvalidFileError(message) : absl::DataLossError(message);
}

}  // namespace

absl::StatusOr<std::unique_ptr<ParquetConverter>> ConvertFromParquet(const std::string& path,
                                                                     const Origin& origin) {
  auto converter = std::make_unique<PythonBridge>(origin.name, &origin);
  SCHURVEC_RETURN_IF_ERROR(converter->Start("to-csv", path, -1));
  return converter;
}

absl::StatusOr<std::unique_ptr<ParquetConverter>> ConvertToParquet(std::string name,
                                                                   int descriptor) {
  auto converter = std::make_unique<PythonBridge>(std::move(name));
  SCHURVEC_RETURN_IF_ERROR(converter->Start("from-csv", "", descriptor));
  return converter;
}

}  // namespace schurvec
